"""A search keeps its time and its result, and cannot profit from its grid."""

import os
import pickle
import signal
from dataclasses import replace

import numpy as np
import pytest
import shapely

import wecnb
from wecnb import Area, Buoy, Costs, Farm, InputError, Model, Problem, Site, evaluate, optimise
from wecnb.farm.layout import Layout, Measures
from wecnb.power.simulator import Simulator
from wecnb.search import optimise as front_door
from wecnb.search.front import front
from wecnb.search.gradient.ascent import _height

PERTH, SYDNEY = Site.named("perth"), Site.named("sydney")
COSTS = Costs(device=1e6, cable=1000, fixed=1e6, upkeep=1e4, rate=0.1)
pytestmark = pytest.mark.filterwarnings("ignore:The search (ended|stopped)")


@pytest.mark.parametrize(
    ("model", "least_damping", "best"),
    [
        (Model(), 1000, 740_021),
        (Model(), 0, 740_021),
        (Model(Buoy(radius=2.5, submergence=5)), 100, 127_085),
        (Model(Buoy(submergence=15), depth=50), 100, 504_559),
    ],
)
def test_weak_dampers_give_the_truly_best_farm(model, least_damping, best):
    """`best` is from a search on 1,200 frequencies, at the centres of the direction bins."""
    run = optimise(Problem(PERTH, 4, d_bounds=(least_damping, 4e5), model=model), evaluations=600)
    brute = replace(model, frequencies=np.linspace(0.15, 2.5, 700))
    true = evaluate(run.farm, PERTH, fast=True, model=brute).power
    assert true > 0.995 * best and run.power == pytest.approx(true, rel=1e-3)


def test_a_problem_off_the_benchmark_is_converged_whatever_pto_it_ends_with():
    run = optimise(Problem(SYDNEY, 3, d_bounds=(1e4, 4e5)), evaluations=100)
    assert run.farm.d.min() > 5e4
    assert run.power == evaluate(run.farm, SYDNEY, model=Model(converged=True)).power


def test_a_grid_of_the_users_is_honoured_with_a_warning():
    model = Model(frequencies=np.linspace(0.2, 2, 50))
    with pytest.warns(UserWarning, match="grid that you gave"):
        run = optimise(Problem(PERTH, 2, d_bounds=(1000, 4e5), model=model), evaluations=200)
    assert run.power == evaluate(run.farm, PERTH, model=model).power > 1.5 * run.converged_power


@pytest.mark.parametrize("method", ["gradient", "1+1ea", "sls-nm-b2"])
def test_a_search_goes_on_from_a_refinement(method):
    problem = Problem(PERTH, 3)

    class Flattering(Simulator):
        def measure(self, layout):
            return Measures(2 * super().measure(layout))

        def refined(self, layout):
            return Problem(PERTH, 3).simulator if len(layout) == 3 else None

    vars(problem)["simulator"] = Flattering(PERTH, Model(), 400, problem.limits.pto)
    run = optimise(problem, method, evaluations=600)
    scores = [step.score for step in run.history]
    assert max(scores) == pytest.approx(run.power, rel=1e-3) and run.history[-1].cost > 90


@pytest.mark.parametrize("site", [PERTH, SYDNEY])
@pytest.mark.parametrize("budget", [{"evaluations": 3}, {"seconds": 1e-9}])
@pytest.mark.filterwarnings("ignore:There was no time")
def test_the_first_farm_is_sensible_and_says_that_it_is_early(site, budget):
    lone = optimise(Problem(site, 1), evaluations=50).power
    with pytest.warns(UserWarning, match="stopped early"):
        run = optimise(Problem(site, 16), **budget)
    assert run.power > 0.85 * 16 * lone and run.early and "stopped early" in run.notes[0]


def test_a_poor_farm_is_reported_and_a_full_search_is_not():
    assert "below a plain spread" in optimise(Problem(PERTH, 8), "de", evaluations=100).notes[0]
    run = optimise(Problem(PERTH, 8), evaluations=300)
    assert not run.early and not run.notes and run.exact and run.version == wecnb.__version__
    seconds = [step.seconds for step in run.history]
    assert seconds == sorted(seconds) and 0 < seconds[-1] <= run.seconds


def test_with_drag_the_searchs_estimates_are_near_the_full_model():
    problem = Problem(Site(2, 10, 270), 2, model=Model(Buoy(drag=0.5)))
    with pytest.warns(UserWarning, match="own estimates"):
        run = optimise(problem, seconds=1e-9)
    assert run.power == pytest.approx(problem.evaluate(run.farm.layout).power, rel=0.02)


def test_a_run_counts_what_was_really_spent():
    def cheats(search):
        search.score(search.first_farm)
        search.spent += 50

    assert optimise(Problem(PERTH, 2), cheats, evaluations=10).evaluations == 51


def test_a_signal_before_the_first_farm_reaches_the_caller():
    def interrupted(search):
        for _ in range(2):
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        optimise(Problem(PERTH, 2), interrupted)


@pytest.mark.parametrize(
    ("signals", "stopped"),
    [
        ([signal.SIGINT], "interrupted"),
        ([signal.SIGINT] * 2, "interrupted"),
        ([signal.SIGTERM], "terminated"),
    ],
)
def test_signals_keep_the_best_farm(signals, stopped):
    saved, handlers = [], [signal.getsignal(number) for number in signals]

    def save(farm, problem):
        os.kill(os.getpid(), signals[-1])  # one more, at the worst moment
        saved.append(farm)

    def send(search):
        for number in signals:
            os.kill(os.getpid(), number)

    run = optimise(Problem(PERTH, 6), evaluations=1e5, watch=send, checkpoint=save)
    assert run.stopped == stopped and run.early and saved == [run.farm]
    assert handlers == [signal.getsignal(number) for number in signals]


def test_signals_during_the_final_figures_leave_the_searchs_own(monkeypatch, tmp_path):
    def broken_into(*_):
        assert saved
        for _ in range(2):
            os.kill(os.getpid(), signal.SIGINT)

    saved = []
    monkeypatch.setattr(Problem, "evaluate", broken_into)
    with pytest.warns(UserWarning, match="no time for the final figures"):
        run = optimise(Problem(PERTH, 4), evaluations=100, checkpoint=lambda f, _: saved.append(f))
    assert saved == [run.farm] and run.stopped == "interrupted" and not run.exact
    assert run.power == pytest.approx(evaluate(run.farm, PERTH).power, rel=1e-3)
    run.save(tmp_path / "run.json")
    assert wecnb.read_run(tmp_path / "run.json").power == run.power


def test_a_long_search_saves_on_the_way_and_survives_a_full_disk(monkeypatch):
    def full(farm, problem):
        calls.append(farm)
        raise OSError("No space left on device")

    calls = []
    monkeypatch.setattr(front_door, "SAVE_EVERY", 0.0)
    with pytest.warns(UserWarning, match="No space left"):
        run = optimise(Problem(PERTH, 12), watch=lambda _: len(calls) > 2, checkpoint=full)
    assert len(calls) == 4 and calls[-1] == run.farm


@pytest.mark.parametrize(
    ("farm", "change"),
    [
        (Farm([0, 100], [0, 0]), "2 added"),
        (Farm(60.0 * np.arange(6), 0), "last 2 dropped"),
        (Farm([5e5] * 4, [6e6] * 4), "4 moved"),
        (Farm([0, 60, 120, 180], 0, d=1.0), "within the bounds"),
    ],
)
def test_a_start_that_does_not_fit_is_mended_with_a_warning(farm, change):
    with pytest.warns(UserWarning, match=change):
        run = optimise(Problem(PERTH, 4), evaluations=60, start=farm)
    assert len(run.farm) == 4 and run.problem.violation(run.farm.layout) == 0


def test_start_is_still_an_option_of_the_methods_that_had_it():
    run = optimise(Problem(PERTH, 2), "sls-nm-b2", evaluations=100, start="random")
    assert run.settings["start"] == "random"
    with pytest.raises(InputError, match="must be a Farm"):
        optimise(Problem(PERTH, 2), start="layout.csv")


def test_the_slopes_of_the_whole_goal_match_finite_differences():
    model = Model(Buoy(drag=0.5), rated_power=1.5e5, efficiency=0.8)
    limits = {"max_stroke": 0.5, "max_travel": 1.2, "substation": (0, 0), "costs": COSTS}
    search = wecnb.Search(Problem(PERTH, 3, model=model, **limits))
    layout = Layout([[20, 30, 1.7e5, 6e4], [110, 60, 2e5, 9e4], [50, 170, 1.5e5, 7e4]])
    step = np.random.default_rng(0).normal(size=layout.shape) * [1e-3, 1e-3, 1, 1]
    ahead, behind = (_height(search, Layout(layout + sign * step), 1e5)[0] for sign in (1, -1))
    slopes = _height(search, layout, 1e5)[1]
    assert (ahead - behind) / 2 == pytest.approx((slopes * step).sum(), rel=1e-4)


def test_costs_lower_the_lcoe():
    problem = Problem(SYDNEY, 6, substation=(-200, 0), costs=COSTS)
    cheap, plain = (optimise(p, evaluations=500) for p in (problem, replace(problem, costs=None)))
    assert cheap.lcoe < 0.99 * COSTS.lcoe(plain.power, 6, plain.cable_length)
    assert cheap.lcoe == COSTS.lcoe(cheap.power, 6, cheap.cable_length) and plain.lcoe is None


def test_too_little_cable_is_refused_with_the_least_that_works():
    with pytest.raises(InputError, match=r"least .* is 35\d\.\d m"):
        Problem(PERTH, 6, substation=(-100, 50), max_cable=300)
    run = optimise(Problem(PERTH, 6, substation=(-100, 50), max_cable=350.1), evaluations=100)
    assert run.cable_length <= 350.1


def test_a_front_is_non_dominated_and_keeps_its_budget():
    jobs = []

    def run_all(more):
        jobs.extend(more)
        return [pickle.loads(pickle.dumps(job)).run() for job in more]

    runs = front(Problem(SYDNEY, 5, costs=COSTS), evaluations=200, run_all=run_all)
    assert len(runs) >= 8 and sum(job.evaluations for job in jobs) <= 8 * 200
    assert (np.diff([[run.cable_length, run.power] for run in runs], axis=0) > 0).all()
    assert runs[0].cable_length < 201 and all(run.lcoe for run in runs)
    assert len(front(Problem(SYDNEY, 1), evaluations=20)) == 1


def test_a_device_brings_its_defaults_and_the_search_turns_it(tmp_path):
    flap, site = wecnb.Device.named("flap"), Site(2, 9, 200)
    problem = Problem(site, 2, model=Model(flap))
    assert (problem.spacing, problem.d_bounds) == (flap.spacing, flap.d_bounds)
    assert replace(problem, fixed_pto=True).limits[0, 3] == flap.default_d
    run = optimise(problem, evaluations=60)
    assert abs(run.problem.model.facing - 200) < 10
    assert run.power == evaluate(run.farm, site, model=run.problem.model).power
    given = optimise(replace(problem, model=Model(flap, facing=250)), evaluations=30)
    assert given.problem.model.facing == 250 and given.power < run.power
    run.save(tmp_path / "run.json")
    assert wecnb.read_run(tmp_path / "run.json").problem.model == run.problem.model


@pytest.mark.parametrize("copy", [lambda problem: problem, lambda p: pickle.loads(pickle.dumps(p))])
def test_a_changed_problem_chooses_afresh_what_was_left_out(copy):
    def settings(problem):
        return problem.spacing, problem.k_bounds, problem.d_bounds, problem.area.bounds.tolist()

    flap = Model(wecnb.Device.named("flap"))
    sphere, fresh = copy(Problem(PERTH, 4)), Problem(PERTH, 4, model=flap)
    assert settings(sphere) == settings(Problem(PERTH, 4))
    assert settings(replace(sphere, model=flap)) == settings(fresh)
    assert all(a != b for a, b in zip(settings(sphere), settings(fresh), strict=True))
    assert settings(replace(sphere, buoys=9)) == settings(Problem(PERTH, 9))

    given = {"spacing": 90, "k_bounds": (1, 2e5), "d_bounds": (6e4, 3e5), "area": Area.square(700)}
    own = copy(Problem(PERTH, 4, **given))
    assert settings(replace(own, model=flap)) == settings(own)
    assert settings(replace(own, model=flap, **dict.fromkeys(given))) == settings(fresh)

    weak = copy(Problem(PERTH, 4, d_bounds=(1e3, 4e5)))
    assert weak.model.converged and replace(weak, d_bounds=None).model == Model()


def test_a_run_stores_all_of_its_problem(tmp_path):
    area = Area.square(400).without(shapely.box(300, -50, 500, 100))
    model = Model(Buoy(drag=0.5), depth=40, efficiency=0.8, rated_power=2e5, max_hs=6)
    works = {"substation": (0, 0), "max_cable": 400, "keep_anchors_inside": True, "costs": COSTS}
    run = optimise(Problem(SYDNEY, 2, area, model=model, max_travel=2, **works), evaluations=40)
    run.save(tmp_path / "run.json")
    again = wecnb.read_run(tmp_path / "run.json")
    assert again.problem.model == model and again.problem.area.no_go.equals(area.no_go)
    assert all(getattr(again.problem, name) == value for name, value in works.items())
    for name in ("power", "lcoe", "cable_length", "converged_power", "notes", "version", "early"):
        assert (
            getattr(again, name)
            == getattr(run, name)
            == getattr(pickle.loads(pickle.dumps(run)), name)
        )
    assert type(again.history[-1].layout) is type(run.history[-1].layout) is Layout
    again.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (tmp_path / "run.json").read_text()
