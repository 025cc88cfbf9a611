"""Drag, operating limits, and their gradients."""

import json
from dataclasses import replace

import numpy as np
import pytest

import wecnb
from wecnb.power import drag, lattice
from wecnb.power.simulator import Simulator

DRAGGED = wecnb.Model(wecnb.Buoy(drag=0.5), depth=40)
LIMITS = {"efficiency": 0.8, "rated_power": 1.5e5, "max_hs": 5}


@pytest.fixture(scope="module")
def reference(data):
    return json.loads((data / "reference/drag_farm.json").read_text())


@pytest.fixture(scope="module")
def case(reference):
    return wecnb.Farm(**reference["farm"]), wecnb.Site(**reference["site"])


def differences(function, layout):
    slopes = np.zeros_like(layout)
    for place in [(buoy, column) for buoy in (0, 3) for column in range(4)]:
        step = np.zeros_like(layout)
        step[place] = 0.01 if place[1] < 2 else 20
        slopes[place] = (function(layout + step) - function(layout - step)) / (2 * step[place])
    return slopes[[0, 3]]


def assert_slopes_agree(found, expected):
    assert (np.abs(found[[0, 3]] - expected) <= 1e-4 * np.abs(expected).max(axis=0)).all()


def test_drag_matches_a_separate_implementation(reference, case):
    result = wecnb.evaluate(*case, model=DRAGGED)
    assert result.buoy_power == pytest.approx(reference["buoy_power"], rel=0.003)
    assert result.state_power == pytest.approx(np.array(reference["state_power"]), rel=0.01)


@pytest.mark.parametrize(
    "cd, k, d, power", [(0.18, 171e3, 84e3, 143_600), (0.5, 176e3, 122e3, 122_300)]
)
def test_a_lone_buoy_with_drag_at_perth(cd, k, d, power):
    model = wecnb.Model(wecnb.Buoy(drag=cd))
    result = wecnb.evaluate(wecnb.Farm(0, 0, k, d), wecnb.Site.named("perth"), model=model)
    assert result.power == pytest.approx(power, rel=1e-3) and result.q == pytest.approx(1, abs=1e-5)


def test_turning_the_farm_and_the_waves_together_changes_nothing(case):
    farm, site = case
    place = (farm.x + 1j * farm.y) * np.exp(-1j * np.radians(37))
    turned = wecnb.Farm(place.real, place.imag, farm.k, farm.d)
    found = wecnb.evaluate(turned, replace(site, direction=site.direction + 37), model=DRAGGED)
    assert found.buoy_power == pytest.approx(
        wecnb.evaluate(*case, model=DRAGGED).buoy_power, rel=1e-4
    )


@pytest.mark.parametrize("model", [wecnb.Model(depth=40), DRAGGED])
def test_limits_act_on_each_sea_state(case, model):
    farm, site = case
    singles = [
        wecnb.evaluate(farm, wecnb.Site(*state), model=model)
        for state in zip(site.hs, site.tp, site.direction, strict=True)
    ]
    absorbed = np.array([each.buoy_power for each in singles])
    expected = np.minimum(0.8 * absorbed, 1.5e5) * (site.hs <= 5)[:, None]
    result = wecnb.evaluate(farm, site, model=replace(model, **LIMITS))
    assert result.state_power == pytest.approx(expected, rel=2e-3)
    assert result.buoy_power == pytest.approx(site.probability @ expected, rel=5e-4)
    assert result.absorbed_power == pytest.approx((site.probability @ absorbed).sum(), rel=5e-4)
    assert result.travel == pytest.approx(2 * np.max([s.stroke for s in singles[:5]], 0), rel=2e-3)
    assert result.peak_force == pytest.approx(
        2 * np.max([s.force for s in singles[:5]], 0), rel=2e-3
    )
    assert result.downtime == pytest.approx(0.02)
    assert result.capacity_factor == pytest.approx(result.power / 7.5e5)


def test_the_benchmarks_sea_states_add_up_to_its_year(case):
    sydney = wecnb.Site.named("sydney")
    result = wecnb.evaluate(case[0], sydney)
    assert sydney.probability @ result.state_power == pytest.approx(result.buoy_power, rel=1e-12)


@pytest.mark.parametrize(
    "model, fast",
    [(DRAGGED, True), (replace(DRAGGED, **LIMITS), False), (wecnb.Model(**LIMITS), False)],
)
def test_the_full_models_gradient_matches_finite_differences(case, model, fast):
    farm, site = case[0], replace(case[1], direction_width=15)
    found = wecnb.gradient(farm, site, fast, model)
    expected = differences(
        lambda layout: wecnb.evaluate(wecnb.Farm(*layout.T), site, fast, model).power, farm.layout
    )
    assert_slopes_agree(np.c_[found.x, found.y, found.k, found.d], expected)


@pytest.mark.parametrize("model", [wecnb.Model(), DRAGGED, replace(DRAGGED, **LIMITS)])
def test_a_searchs_slopes_match_finite_differences(case, model):
    layout, limits = case[0].layout, np.array([[1, 100], [5.5e5, 4e5]])
    simulator = Simulator(case[1], model, 300, limits, travel=True)
    layout[3, 3] = simulator.floor / 2
    prices = np.random.default_rng(0).uniform(0.5, 1, (5, 5)) * [1, 0, -1e4, 0, -1e3]
    expected = differences(lambda at: (prices * simulator.measure(at)[:, :5]).sum(), layout)
    assert_slopes_agree(simulator.slopes(layout, prices)[1], expected)


def test_a_searchs_model_is_close_to_the_full_one(case):
    site, model = wecnb.Site.named("pacwave"), replace(DRAGGED, **LIMITS)
    simulator = Simulator(site, model, 300, np.array([[1, 5e4], [5.5e5, 4e5]]), travel=True)
    seen, full = simulator.measure(case[0].layout), wecnb.evaluate(case[0], site, model=model)
    assert seen[:, 0].sum() == pytest.approx(full.power, rel=0.015)
    assert seen[:, 2] ** 0.5 == pytest.approx(full.stroke, rel=0.03)
    assert seen[:, 4] ** 0.5 == pytest.approx(full.travel, rel=0.1)


def test_the_short_cuts_for_large_jobs_keep_the_power(case, monkeypatch):
    rng = np.random.default_rng(0)
    states = rng.uniform(1, 3, 2500), rng.uniform(8, 12, 2500), rng.integers(250, 290, 2500)
    monkeypatch.setattr(drag, "SMALL_JOB", 0)
    quick = wecnb.evaluate(case[0], wecnb.Site(*states), True, DRAGGED)
    monkeypatch.setattr(drag, "SMALL_JOB", np.inf)
    monkeypatch.setattr(lattice, "FEW_STATES", np.inf)
    whole = wecnb.evaluate(case[0], wecnb.Site(*states), True, DRAGGED)
    assert 0 < abs(quick.power / whole.power - 1) < 3e-4
    assert quick.state_power == pytest.approx(whole.state_power, rel=0.005)


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: wecnb.Buoy(drag=-1), "drag"),
        (lambda: wecnb.Buoy(drag=np.nan), "drag"),
        (lambda: wecnb.Model(efficiency=80), "such as 0.8"),
        (lambda: wecnb.Model(efficiency=0), "efficiency"),
        (lambda: wecnb.Model(rated_power=-5), "rated_power"),
        (lambda: wecnb.Model(max_hs="6"), "max_hs"),
        (lambda: wecnb.Site(2, 9, 270, direction_width=-15), "direction_width"),
        (lambda: wecnb.power_matrix(wecnb.Farm(0, 0), hs=[2, 1]), "rising"),
        (
            lambda: wecnb.evaluate(
                wecnb.Farm(0, 0), wecnb.Site(2, 9, 0), model=wecnb.Model(max_hs=1)
            ),
            "never runs",
        ),
    ],
)
def test_bad_values_are_refused(make, message):
    with pytest.raises(wecnb.InputError, match=message):
        make()
