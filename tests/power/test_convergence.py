"""Power is within 0.1% of a brute-force integral that shares no code with the grids."""

from dataclasses import replace

import numpy as np
import pytest

import wecnb
from wecnb.power.grid import Term
from wecnb.power.resolution import resolve
from wecnb.power.trust import converged_power, fragility, grid_doubts
from wecnb.sea.cases import cases_of
from wecnb.sea.sites import spectrum

PERTH = wecnb.Site.named("perth")


def spelt_out(site, step=1.0):
    """The site with every bin and fan written out as single directions."""
    width = site.direction_width or 0
    count = max(round(width / step), 1)
    offsets, shares = ((np.arange(count) + 0.5) / count - 0.5) * width, np.ones(count)
    if site.spreading:
        fan = np.arange(-180, 180, 2 * step)
        shares = np.cos(np.radians(fan[:, None] - offsets) / 2) ** 2
        offsets, shares = fan, (shares**site.spreading).sum(axis=1)
    columns = (site.hs[:, None], site.tp[:, None], (site.direction[:, None] + offsets).round(6))
    arrays = np.broadcast_arrays(*columns, site.probability[:, None] * shares)
    return wecnb.Site(*(values.ravel() for values in arrays), gamma=site.gamma)


def brute_force(farm, site, model, nodes=900, top=5.0, order=None):
    """The fast model on even steps in log ω, times exact ÷ fast on fewer of them."""
    sea = spelt_out(site)
    omega = np.geomspace(0.4 * 2 * np.pi / site.tp.max(), top, nodes)
    fine = replace(model, frequencies=omega, order=order or 9)
    coarse = replace(model, frequencies=omega[::15], order=order or 6)
    exact, fast = (wecnb.evaluate(farm, sea, flag, coarse).power for flag in (False, True))
    return wecnb.evaluate(farm, sea, True, fine).power * exact / fast


def drawn_problem(seed):
    rng = np.random.default_rng(seed)
    radius = rng.uniform(1.5, 10)
    buoy = wecnb.Buoy(radius, submergence=radius * rng.uniform(1.25, 2.6))
    depth = rng.choice([None, (buoy.submergence + radius) * rng.uniform(1.3, 4)])
    model = wecnb.Model(buoy, depth, None if depth else 3 * buoy.submergence)
    states = rng.integers(1, 4)
    site = wecnb.Site(
        rng.uniform(1, 4, states),
        rng.uniform(4, 14) * rng.uniform(0.8, 1.25, states),
        (rng.integers(360) + rng.integers(-40, 40, states)) // 2 * 2,
        gamma=rng.choice([1, 3.3, 7]),
        spreading=rng.choice([None, None, 10, 75]),
        direction_width=rng.choice([None, 10, 30]),
    )
    area, size = wecnb.Area.square(rng.choice([200, 600, 2500])), (radius / 5) ** 3
    bounds = {
        "k_bounds": (0, 8e5 * size),
        "d_bounds": (10 ** rng.uniform(1, 4.5) * size, 4e5 * size),
    }
    return wecnb.Problem(site, rng.integers(2, 6), area, 5 * radius, **bounds, model=model)


@pytest.mark.parametrize("seed", range(8))
def test_a_search_reports_what_brute_force_finds(seed):
    problem = drawn_problem(seed)
    run = wecnb.optimise(problem, seed=seed, evaluations=150)
    assert run.power == pytest.approx(brute_force(run.farm, problem.site, problem.model), rel=1e-3)


@pytest.mark.parametrize("d", [1000, 100, 3])
def test_a_sharp_resonance_is_resolved(d):
    farm, sea = wecnb.Farm(0, 0, 151_000, d), wecnb.Site(PERTH.hs, PERTH.tp, 270, PERTH.probability)
    omega = np.r_[2000:5000:20, 5000:6000:2, 6000:8000:20, 8000:30000:100] / 1e4
    true = wecnb.evaluate(farm, sea, True, wecnb.Model(frequencies=omega))
    found = wecnb.evaluate(farm, PERTH, True)
    assert (found.power, *found.stroke) == pytest.approx((true.power, *true.stroke), rel=1e-3)


def test_a_small_buoy_in_a_short_sea_gets_a_wider_band():
    model, sea = wecnb.Model(wecnb.Buoy(1, submergence=1.6)), wecnb.Site(0.5, 3, 270)
    farm = wecnb.Farm([0, 12], [0, 5], 2e4, 2e3)
    assert spectrum(2.0, 0.5, 3) > spectrum(1.5, 0.5, 3)
    true = brute_force(farm, sea, model, top=12)
    assert wecnb.evaluate(farm, sea, model=model).power == pytest.approx(true, rel=1e-3)


@pytest.mark.parametrize("submergence, gap", [(5.4, 50), (8, 10.5), (6, 13)])
def test_the_multipole_order_follows_the_gaps(submergence, gap):
    model, sea = wecnb.Model(wecnb.Buoy(submergence=submergence)), wecnb.Site(2, 8, 250)
    farm = wecnb.Farm([0, gap], [0, 0])
    fine = replace(model, frequencies=np.geomspace(0.35, 4, 96), order=10)
    true = wecnb.evaluate(farm, sea, model=fine).power
    assert wecnb.evaluate(farm, sea, model=model).power == pytest.approx(true, rel=1e-3)


def test_the_benchmark_keeps_its_grid_and_shows_the_converged_power(data):
    farm = wecnb.read_farm(data / "results/records/perth-16-tuned.csv")
    result = wecnb.evaluate(farm, PERTH)
    true = brute_force(farm, PERTH, wecnb.Model(), nodes=400, top=3, order=3)
    assert result.power / true > 1.002 and not grid_doubts(result)
    assert converged_power(result) == pytest.approx(true, rel=2e-4)
    assert wecnb.evaluate(farm, PERTH, model=wecnb.Model(converged=True)).power == converged_power(
        result
    )


def test_a_given_grid_is_honoured_and_doubted():
    model = wecnb.Model(frequencies=wecnb.Model().omega)
    farms = (wecnb.Farm(0, 0, k, 1000) for k in np.linspace(1.2e5, 2e5, 81))
    result = max((wecnb.evaluate(f, PERTH, model=model) for f in farms), key=lambda r: r.power)
    assert result.power > 1.5 * converged_power(result)
    assert "Leave out frequencies" in grid_doubts(result)[0]


def test_a_gain_from_one_long_crested_direction_is_called_fragile():
    swell = wecnb.Site(2, 10, 270)
    run = wecnb.optimise(wecnb.Problem(swell, 6), evaluations=300)
    found = fragility(run.result)
    assert run.q > 1.02 and "fragile" in found.warnings[0] and len(found.rows) == 6
    turned = wecnb.evaluate(run.farm, wecnb.Site(2, 10, 280))
    assert found.rows[2][1:] == pytest.approx((turned.power, turned.q), rel=5e-4)


@pytest.mark.parametrize("gap, same", [(60, False), (16, True)])
def test_a_large_farm_takes_the_exact_part_from_a_coarse_grid_only_if_it_is_small(gap, same):
    farm, model = wecnb.Farm(*gap * np.indices((3, 7)).reshape(2, -1)), wecnb.Model(order=3)
    sea = wecnb.Site(2, 9, 250, direction_width=15)
    grid = resolve(cases_of(sea), model, farm.layout).grid
    whole = grid.solve(farm.layout, term=Term(fast=False)).measures.power
    found = wecnb.evaluate(farm, sea, model=model).buoy_power
    assert found == pytest.approx(whole, rel=5e-5) and np.array_equal(found, whole) == same


@pytest.mark.parametrize("site", [PERTH, replace(wecnb.Site.named("sydney-buoy"), spreading=25)])
def test_each_device_summed_over_the_cases_has_the_power_that_brute_force_finds(site):
    farm = wecnb.Farm(*140.0 * np.indices((3, 3)).reshape(2, -1))
    fine = wecnb.Model(depth=60, frequencies=np.geomspace(0.15, 4, 500))
    true = wecnb.evaluate(farm, spelt_out(site), True, fine).buoy_power
    found = wecnb.evaluate(farm, site, True, wecnb.Model(depth=60, efficiency=0.5)).buoy_power
    assert 2 * found == pytest.approx(true, rel=1e-3)
    assert 2 * found.sum() == pytest.approx(true.sum(), rel=2e-4)
