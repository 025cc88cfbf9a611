"""Work stops at its deadline. The clock is a fake, which only pretended work moves on."""

import signal
import threading
from functools import partial
from pathlib import Path

import numba
import pytest

import wecnb
from wecnb import Problem, Site, evaluate, optimise
from wecnb.base import deadline
from wecnb.base.deadline import Deadline, Signals, Stopped, report, step, watching
from wecnb.base.storage import uninterrupted
from wecnb.power.simulator import Simulator
from wecnb.problem.budget import Search
from wecnb.report import assessment
from wecnb.search import ending

PERTH = Site.named("perth")
BATCH = 1 / 8  # s; sums of it are exact
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


class Clock:
    time = 0.0

    def __call__(self):
        return self.time

    def work(self, seconds):
        batches = round(seconds / BATCH)
        for batch in range(batches):
            self.time += BATCH
            report("Working", (batch + 1) / batches)
        return "done"


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(deadline, "clock", Clock())
    return deadline.clock


@pytest.fixture
def slow(clock, monkeypatch):
    """Makes a function take time: so many seconds, or a function of its arguments gives them."""

    def make_slow(owner, name, seconds):
        function = getattr(owner, name)

        def slowly(*arguments, **named):
            clock.work(seconds(*arguments, **named) if callable(seconds) else seconds)
            return function(*arguments, **named)

        monkeypatch.setattr(owner, name, slowly)

    return make_slow


@pytest.fixture
def costs(slow):
    """Sets the seconds that each kind of work takes for a farm of four. A lone buoy takes none."""

    def set_costs(simulation=0.25, fast=0.25, exact=2, converged=2):
        def evaluation(_, layout, is_fast=False, **named):
            return (fast if named.get("fast", is_fast) else exact) * (len(layout) > 1)

        slow(Simulator, "measure", lambda _, layout: simulation * (len(layout) == 4))
        slow(Problem, "evaluate", evaluation)
        slow(ending, "converged_power", converged)

    return set_costs


def test_work_stops_at_the_first_report_that_is_late(clock):
    with pytest.raises(Stopped) as stop, Deadline.after(1.01).in_force():
        clock.work(10)
    assert stop.value.reason == "budget" and clock.time == 1 + BATCH
    assert clock.work(1) == "done"  # it is in force no longer


def test_finished_work_is_kept_and_hopeless_work_is_not_begun(clock):
    assert Deadline.after(1).attempt(lambda: clock.work(1), needs=1.5) is None and clock.time == 0
    assert Deadline.after(0.99).attempt(lambda: clock.work(1)) == "done"
    assert Deadline(0.5).attempt(lambda: "begun") is None and Deadline(0.5).left == 0


@pytest.mark.parametrize(("outer", "inner"), [(1, 5), (5, 1)])
def test_the_sooner_of_two_deadlines_holds(clock, outer, inner):
    with pytest.raises(Stopped), Deadline(outer).in_force(), Deadline(inner).in_force():
        clock.work(10)
    assert clock.time == 1


def test_a_deadline_binds_only_its_own_thread(clock):
    found = []
    with Deadline.after(1).in_force():
        other = threading.Thread(target=lambda: found.append(clock.work(2)))
        other.start()
        other.join()
    assert found == ["done"]


def test_a_step_that_is_stopped_still_reports_its_end(clock):
    shares = []
    with watching(lambda label, share: label == "Outer" and shares.append(share)):
        Deadline.after(1).attempt(step("Outer")(lambda: clock.work(2)))
    assert shares == [0, 1] and clock.time == 1


def test_an_attempt_lets_a_signal_pass():
    signals = Signals()
    with pytest.raises(Stopped, match="terminated"), signals.caught(), signals.breakable():
        Deadline().attempt(lambda: signal.raise_signal(signal.SIGTERM))


def test_a_signal_waits_for_the_end_of_uninterrupted_work():
    signals, done = Signals(), []
    with pytest.raises(Stopped, match="interrupted"), signals.caught(), signals.breakable():
        with uninterrupted():
            signal.raise_signal(signal.SIGINT)
            done.append("inside")
        done.append("after")
    assert done == ["inside"]


def test_the_real_model_stops_between_its_batches(clock, request):
    def tick(label, share):
        clock.time += 1
        shares.append(share)

    request.addfinalizer(partial(numba.set_num_threads, numba.get_num_threads()))
    numba.set_num_threads(1)  # many threads could take every frequency in one batch
    shares, problem = [], Problem(PERTH, 250)
    layout = wecnb.Search(problem).first_farm
    with watching(tick):
        assert Deadline.after(1).attempt(lambda: problem.evaluate(layout)) is None
    assert clock.time == 1 and shares[0] < 1


@pytest.mark.parametrize(
    ("seconds", "fast", "reserve"),
    [(60, 0.25, 10), (60, 0.5, 11), (16.5, 0.25, 8)],  # the last is half of what is left
)
def test_a_search_keeps_back_a_multiple_of_a_timed_evaluation(clock, costs, seconds, fast, reserve):
    costs(fast=fast)
    seen = []
    run = optimise(Problem(PERTH, 4), "de", seconds=seconds, watch=seen.append)
    assert seconds - seen[0].seconds == pytest.approx(reserve, abs=BATCH)
    assert seen[0].seconds - 0.25 <= seen[0].searching <= seen[0].seconds
    assert run.stopped == "budget" and run.seconds == clock.time <= seconds
    assert run.exact and run.converged_power and not any("time" in note for note in run.notes)


def test_a_search_is_stopped_inside_a_long_step(clock, costs):
    def dawdles(search):
        search.score(search.first_farm)
        clock.work(1000)

    costs()
    run = optimise(Problem(PERTH, 4), dawdles, seconds=60)
    assert run.stopped == "budget" and run.exact and clock.time == 50 + 0.25 + 2 + 2


@pytest.mark.parametrize(
    ("dear", "exact", "notes"),
    [
        ("converged", True, ["finer grid"]),
        ("exact", False, ["finer grid", "the fast model's"]),
        ("fast", False, ["own estimates"]),
    ],
)
def test_figures_that_do_not_fit_stop_at_the_deadline_and_are_named(
    clock, costs, dear, exact, notes
):
    costs(**{dear: 1000})
    run = optimise(Problem(PERTH, 4), "de", seconds=60)
    assert clock.time == 60 and run.exact == exact and run.converged_power is None
    assert all(words in note for words, note in zip(notes, run.notes[-len(notes) :], strict=True))
    assert run.power == pytest.approx(evaluate(run.farm, PERTH, fast=not exact).power, rel=1e-12)


def test_a_budget_in_evaluations_times_nothing_and_drops_nothing(clock, costs):
    costs(exact=1000)
    run = optimise(Problem(PERTH, 4), "de", evaluations=20)
    assert run.exact and run.converged_power and clock.time == 20 * 0.25 + 1000 + 2


@pytest.mark.parametrize("method", ["gradient", "sls-nm-b2"])
def test_one_simulation_longer_than_the_budget_is_made_only_once(clock, costs, method):
    costs(simulation=8)
    run = optimise(Problem(PERTH, 4), method, seconds=5)
    assert clock.time == 8 and len(run.farm) == 4 and not run.problem.violation(run.farm.layout)
    assert run.early and "own estimates" in run.notes[-1]


def test_a_tiny_budget_still_keeps_the_limit_on_motion(costs):
    costs()
    run = optimise(Problem(PERTH, 4, max_stroke=0.6), seconds=0.01)
    assert not run.exact and 0.59 < evaluate(run.farm, PERTH, fast=True).stroke.max() <= 0.6


def test_a_tiny_budget_still_keeps_the_limit_on_travel(costs):
    costs()
    run = optimise(Problem(PERTH, 16, max_travel=2), seconds=0.01)
    assert 1.95 < evaluate(run.farm, PERTH, fast=True).travel.max() <= 2


def test_a_check_of_the_travel_that_is_slow_is_given_up_and_named(clock, costs):
    costs(fast=1000)
    run = optimise(Problem(PERTH, 16, max_travel=2), seconds=0.01)
    assert clock.time < 2.5 and "no check of the grid or of the limits on motion" in run.notes[-1]


def test_a_refusal_by_the_exact_model_does_not_lose_the_fast_figures(costs, monkeypatch):
    def only_fast(problem, layout, fast=False, sound=Problem.evaluate):
        if not fast:
            raise wecnb.InputError("It would need too much memory.")
        return sound(problem, layout, fast)

    costs()
    monkeypatch.setattr(Problem, "evaluate", only_fast)
    run = optimise(Problem(PERTH, 4), "de", seconds=20)
    assert not run.exact and run.power > 0 and "much memory" in run.notes[-1]
    assert not any("time" in note for note in run.notes)


def test_after_ctrl_c_the_figures_get_ten_seconds(clock, costs):
    def interrupt(search):
        if not times:
            times.append(clock.time)
            signal.raise_signal(signal.SIGINT)

    costs(exact=1000)
    times = []
    run = optimise(Problem(PERTH, 4), "de", watch=interrupt)
    assert run.stopped == "interrupted" and not run.exact and 10 <= clock.time - times[0] <= 10.25


def test_ctrl_c_during_the_figures_also_ends_them_in_ten_seconds(clock, costs):
    def interrupt(label, share):
        if clock.time == 100:
            signal.raise_signal(signal.SIGINT)

    costs(exact=1000)
    with watching(interrupt):
        run = optimise(Problem(PERTH, 4), "de", evaluations=20)
    assert clock.time == 110 and run.stopped == "interrupted" and "own estimates" in run.notes[-1]


def test_a_farm_is_settled_even_when_the_wait_after_ctrl_c_is_over(clock, costs):
    def interrupt(label, share):
        if clock.time == 100:
            signal.raise_signal(signal.SIGINT)

    costs(exact=1000)
    with watching(interrupt):
        run = optimise(Problem(PERTH, 4, max_stroke=0.3), "de", evaluations=20)
    assert "own estimates" in run.notes[-1] and run.result.stroke.max() <= 0.3


def test_a_wait_that_is_over_while_turning_leaves_no_figures_and_raises_nothing(clock, slow):
    slow(ending, "faced_together", 30)
    search = Search(Problem(PERTH, 4), evaluations=20)
    layout = search.first_farm
    with watching(Deadline.after(10).check):
        assert not list(ending.better_figures(search, layout, Deadline(), turn=True))
    assert clock.time == 10


def test_after_sigterm_a_slow_settling_is_given_up(clock, costs):
    def terminate(search):
        times.append(clock.time)
        signal.raise_signal(signal.SIGTERM)

    costs(simulation=3, fast=1000)
    times = []
    problem = Problem(PERTH, 4, max_stroke=0.3)
    run = optimise(problem, "de", watch=terminate, checkpoint=lambda *_: None)
    assert clock.time - times[0] <= 11 and "own estimates" in run.notes[-1]


@pytest.mark.parametrize(("exact", "finished"), [(0.5, True), (1000, False)])
def test_after_sigterm_the_figures_get_one_second(clock, costs, exact, finished):
    def terminate(search):
        times.append(clock.time)
        signal.raise_signal(signal.SIGTERM)

    costs(simulation=BATCH, exact=exact)
    times = []
    run = optimise(Problem(PERTH, 4), "de", watch=terminate, checkpoint=lambda *_: None)
    assert run.stopped == "terminated" and run.exact == finished and clock.time == times[0] + 1


def test_the_checks_stop_at_the_deadline_and_name_what_was_dropped(clock, slow):
    run = optimise(Problem(PERTH, 4), evaluations=100)
    slow(assessment, "regular_grid", 3)
    slow(assessment, "fragility", 3)
    found = assessment.assess_run(run, Deadline.after(5))
    assert clock.time == 5 and found.peaks and found.grid and found.fragility is None
    assert "no time to find the fragility." in found.warnings[-1]


def test_the_command_has_one_deadline_from_its_input_to_its_checks(cli, clock, costs, slow):
    costs()
    slow(wecnb.cli.options, "waves_of", 10)
    slow(assessment, "fragility", 1000)
    line = "optimise --site perth --buoys 4 --method de --seconds 100 --out farm --json"
    found = cli(*line.split())
    assert found.status == 0 and clock.time == 99.5  # the rest is for the files
    assert found.json["exact"] and found.json["grid_gain"] and found.json["fragility"] is None
    for text in (found.err, Path("farm/report.html").read_text()):
        assert "no time to find the fragility" in text


def test_slow_input_still_leaves_the_work_half_of_the_time(cli, clock, costs, slow):
    costs(simulation=BATCH, fast=BATCH)
    slow(wecnb.cli.options, "waves_of", 10)
    found = cli("optimise", "--site", "perth", "--buoys", 4, "--method=de", "--seconds=5", "--json")
    assert found.status == 0 and found.json["evaluations"] > 0 and 12 <= clock.time <= 12.5
