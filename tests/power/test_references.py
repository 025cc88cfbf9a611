"""The model against figures that were computed elsewhere."""

import numpy as np
import pandas as pd
import pytest

from wecnb import Farm, Problem, Site, evaluate

SITES = ["perth", "sydney", "adelaide", "tasmania"]


@pytest.mark.parametrize(
    ("name", "count", "tolerance"),
    [("mixed_pto_layouts", 16, 1e-6), ("published_layouts", 34, 3e-5)],
)
def test_every_buoy_matches(data, name, count, tolerance):
    layouts = pd.read_csv(data / "reference" / f"{name}.csv").groupby(["site", "layout"])
    assert len(layouts) == count
    for (site, _), rows in layouts:
        farm = Farm(**rows.filter(list("xykd")))
        found = evaluate(farm, Site.named(site)).buoy_power
        np.testing.assert_allclose(found, rows.power, rtol=tolerance)


def feasible_farms(site):
    rng = np.random.default_rng(0)
    for buoys in (2, 4, 9, 16, 30):
        yield Farm(*Problem(site, buoys).random_layout(rng).T)
    for pto in [(1, 5e4), (1.64e5, 5e4), (407_510, 97_412), (5.5e5, 5e4), (5.5e5, 4e5)]:
        for turn in (0, 30, 60, 90):
            row = 50 * np.arange(12) * np.exp(1j * np.radians(turn - site.main_direction))
            yield Farm(row.real, row.imag, *pto)
    yield Farm(*50.0 * np.indices((7, 7)).reshape(2, -1), k=1.64e5, d=5e4)


@pytest.mark.parametrize("name", SITES)
def test_fast_is_close_to_exact(name):
    site = Site.named(name)
    for farm in feasible_farms(site):
        exact = evaluate(farm, site).power
        assert evaluate(farm, site, fast=True).power == pytest.approx(exact, rel=2e-4)
