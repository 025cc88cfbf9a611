"""The climates that come from records, derived again without wecnb's readers."""

import numpy as np
import pandas as pd
import pytest
from published import PUBLISHED, needs_published

pytestmark = needs_published


@pytest.fixture(scope="module")
def hindcast():
    names = ["time", "hs", "tp", "angle"]
    return pd.read_csv(PUBLISHED / "wpto_pacwave_1995.csv", header=0, names=names, parse_dates=[0])


def test_sydney_buoy_is_the_laboratorys_counts(data):
    counts = pd.read_csv(PUBLISHED / "mhl_sydney_1992_2014_hs_tp_dir_counts.csv")
    shipped = pd.read_csv(data / "sites/sydney-buoy.csv")
    np.testing.assert_allclose(shipped, counts / [1, 1, 1, 165_580], atol=1e-9)


def test_pacwave_is_the_hindcast_in_bins(data, hindcast):
    sector = (270 - hindcast.angle) % 360 // 15 * 15 + 7.5
    bins = (hindcast.hs**2).groupby([hindcast.hs // 0.5, hindcast.tp, sector]).agg(["mean", "size"])
    shipped = pd.read_csv(data / "sites/pacwave.csv")
    derived = [bins["mean"] ** 0.5, *map(bins.index.get_level_values, (1, 2))]
    np.testing.assert_allclose(shipped[["hs", "tp", "direction"]].T, derived, atol=6e-4)
    np.testing.assert_allclose(shipped.probability, bins["size"] / 8748, atol=1e-9)
    flux = shipped.probability @ (shipped.hs**2 * shipped.tp)
    assert flux == pytest.approx((hindcast.hs**2 * hindcast.tp).mean(), rel=1e-4)


@pytest.mark.parametrize(
    ("month", "name"), [(8, "ndbc_46097h201908qc.txt"), (3, "ndbc_46097_realtime.txt")]
)
def test_one_convention_agrees_with_the_buoy(hindcast, month, name):
    def pointer(degrees):
        return np.exp(1j * np.radians(degrees)).mean()

    buoy = pd.read_csv(PUBLISHED / name, sep=r"\s+", skiprows=[1], na_values=["MM", 999]).MWD
    angle = hindcast.angle[hindcast.time.dt.month == month]
    ours, *others = (
        abs(np.angle(pointer(bearing) / pointer(buoy.dropna()), deg=True))
        for bearing in (270 - angle, angle, angle + 180, 90 - angle)
    )
    assert ours < 4 and min(others) > 49
