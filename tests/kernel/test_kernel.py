"""The compiled kernel against the plain solution, and against finite differences."""

from dataclasses import replace

import numpy as np
import pytest

from wecnb import Buoy, Device, Farm, Model, Site
from wecnb.base.deadline import watching
from wecnb.farm.hydrodynamics import hydrodynamics, response
from wecnb.kernel import jobs
from wecnb.kernel.adjoint import differentiate_cases
from wecnb.kernel.evaluator import responses, simulate_cases
from wecnb.kernel.tables import LONE_POWER, MEASURES, PATTERNS, POWER, device_tables, make_waves
from wecnb.kernel.trial import holding

OMEGA = np.linspace(0.35, 1.9, 11)
FARM = Farm([0, 52, 20, -61], [0, 17, -95, 40], k=[1e5, 3e5, 5e5, 2e5], d=[5e4, 1e5, 2e5, 7e4])
FLAP = Model(Device.named("flap"), facing=235)
TWO_PTOS = Model(replace(Device.named("two-body"), pto=[[1, -1], [0.2, 0.5]]))
BODIES = [(Model(), True), (Model(depth=35, order=2), False), (FLAP, False), (TWO_PTOS, True)]


def setup(model, fast, cases=2, columns=5):
    """Tables, and waves whose bearings and number differ from one frequency to the next."""
    rng, shape = np.random.default_rng(0), (cases, len(OMEGA), columns)
    bearings, weights = rng.uniform(0, 360, shape), rng.uniform(0.1, 1, shape)
    weights[:, :8, 2:] = weights[1:, 8:] = 0
    tables = device_tables(model, tuple(OMEGA), fast)
    drag = rng.uniform(1e4, 1e5, (cases, len(FARM), tables.forms.shape[1]))
    return tables, make_waves(tables, bearings, weights), bearings, weights, drag


@pytest.mark.parametrize("model", [Model(), Model(depth=35, order=2), Model(order=5)])
def test_each_wave_matches_the_plain_solution(model):
    tables, waves, bearings, weights, _ = setup(model, False, cases=1)
    found = responses(tables, waves, FARM.layout)
    for omega, bearing, weight, part in zip(OMEGA, bearings[0], weights[0], found, strict=True):
        plain = response(FARM, omega, bearing, model)
        speeds = 0.5 * np.abs(plain.velocity) ** 2 * weight
        assert np.allclose(part[..., POWER].T, plain.buoy_power * weight, rtol=1e-7)
        assert np.allclose(part[..., MEASURES:-1], speeds.transpose(2, 0, 1), rtol=1e-6, atol=1e-12)
    measures, spectrum = simulate_cases(tables, waves, FARM.layout)
    assert np.allclose(measures[0], found.sum(axis=(0, 1)), rtol=1e-12)
    assert np.allclose(spectrum, found[..., POWER].sum(axis=(1, 2)), rtol=1e-12)


def test_drag_is_a_damper_that_earns_nothing():
    model = Model()
    tables, waves, bearings, weights, drag = setup(model, False)
    expected = np.zeros(len(FARM))
    for omega, bearing, weight in zip(OMEGA, bearings[1], weights[1], strict=True):
        water = hydrodynamics(FARM, omega, bearing)
        own = np.diag((model.impedance(omega, FARM.k, FARM.d) + drag[1]).ravel())
        speed = np.linalg.solve(
            own + water.damping - 1j * omega * water.added_mass, water.excitation
        )
        expected += (
            0.5 * FARM.d * ((np.abs(speed) ** 2 @ weight).reshape(-1, 3) @ model.buoy.shares)
        )
    measures = simulate_cases(tables, waves.select([1]), FARM.layout, drag[1])[0][0]
    assert np.allclose(measures[:, POWER], expected, rtol=1e-7)
    alone = simulate_cases(tables, waves.select([1]), FARM.layout[2:3], drag[1, 2])[0][0]
    assert measures[2, LONE_POWER] == pytest.approx(alone[0, POWER], rel=1e-10)


@pytest.mark.parametrize(("model", "fast"), BODIES)
def test_slopes_match_finite_differences(model, fast):
    tables, waves, _, _, drag = setup(model, fast)
    measures = simulate_cases(tables, waves, FARM.layout, drag)[0]
    prices = np.random.default_rng(1).normal(size=measures.shape) / (measures + 1e-9)
    prices[..., LONE_POWER] = 0
    again, slopes, _ = differentiate_cases(tables, waves, FARM.layout, drag, prices)
    assert np.allclose(again, measures, rtol=1e-12)

    def worth(change):
        moved = simulate_cases(tables, waves, FARM.layout + change[:, :4], drag + change[:, 4:])[0]
        return (prices * moved).sum(axis=(1, 2))

    for buoy, variable in np.ndindex(slopes.shape[1:]):
        change = np.zeros(slopes.shape[1:])
        change[buoy, variable] = step = 1e-4 if variable < 2 else 1.0
        expected = (worth(change) - worth(-change)) / (2 * step)
        scale = np.abs(slopes[..., variable]).max()
        assert np.allclose(slopes[:, buoy, variable], expected, rtol=0, atol=1e-6 * scale)


@pytest.mark.parametrize(("model", "fast"), BODIES)
@pytest.mark.parametrize("buoys", [1, 4])
def test_a_trial_equals_a_fresh_solve(model, fast, buoys):
    tables, waves, _, _, drag = setup(model, fast)
    layout, drag = FARM.layout[:buoys], drag[:, :buoys]
    trial = holding(tables, waves, layout[:-1], drag[:, :-1])
    assert np.allclose(
        trial(layout, drag), simulate_cases(tables, waves, layout, drag)[0], rtol=1e-10
    )


def test_batches_report_and_change_no_bit(monkeypatch):
    tables, waves, _, _, drag = setup(Model(), True, cases=9)
    whole, heard = simulate_cases(tables, waves, FARM.layout, drag), []
    monkeypatch.setattr(jobs, "_BATCH", 1)
    with watching(lambda label, share: heard.append(share)):
        parts = simulate_cases(tables, waves, FARM.layout, drag)
    assert all(np.array_equal(*pair) for pair in zip(whole, parts, strict=True))
    assert len(heard) > 1 and heard == sorted(heard) and heard[-1] == 1


@pytest.mark.parametrize("buoy", [Buoy(), Buoy(1, None, 1.3), Buoy(20, None, 70)])
@pytest.mark.parametrize("depth", [None, 100])
def test_the_highest_orders_agree_from_swell_to_ripples(buoy, depth):
    omega, found = (0.05, 0.3, 0.8, 2.0, 5.0, 12.0), []
    for order, fast in [(14, True), (8, False)]:
        tables = device_tables(Model(buoy, depth, 100, order=order), omega, fast)
        layout = FARM.layout[:2] * ([buoy.radius / 5] * 2 + [(buoy.radius / 5) ** 3] * 2)
        found.append(simulate_cases(tables, make_waves(tables, 270, 1.0), layout)[1])
    assert np.allclose(*found, rtol=0, atol=3e-3 * found[0].max())


@pytest.mark.parametrize("model", [Model(Device.named("float")), FLAP, TWO_PTOS])
@pytest.mark.parametrize(("order", "error"), [({}, 3e-4), ({"order": 4}, 1e-5)])
def test_devices_match_the_plain_solution(model, order, error):
    model = Model(model.buoy, facing=model.facing, **order)
    tables, waves, bearings, weights, _ = setup(model, False, cases=1)
    found, modes = responses(tables, waves, FARM.layout), len(model.buoy.modes)
    for omega, bearing, weight, part in zip(OMEGA, bearings[0], weights[0], found, strict=True):
        plain = response(FARM, omega, bearing, model)
        strokes = 0.5 * np.abs(model.buoy.pto @ plain.velocity / omega) ** 2 * weight
        alone = response(Farm(0, 0, FARM.k[1], FARM.d[1]), omega, bearing, model).buoy_power[0]
        for ours, theirs in [
            (part[..., POWER].T, plain.buoy_power * weight),
            (part[..., MEASURES + modes :].transpose(1, 2, 0), strokes),
            (part[:, 1, LONE_POWER], alone * weight),
        ]:
            assert np.allclose(ours, theirs, rtol=0, atol=error * theirs.max())


@pytest.mark.parametrize(
    ("model", "gap", "d"),
    [(Model(), 50, 5e4), (Model(depth=20, order=2), 10, 0.0), (Model(Buoy(5, None, 5.3)), 11, 1e3)],
)
def test_steps_agree_with_factors_even_for_touching_undamped_spheres(model, gap, d):
    layout = np.array([[i % 6 * gap, i // 6 * gap, 1e5 + 1e4 * i, d] for i in range(30)], float)
    tables = device_tables(model, (0.3, 0.6, 0.7, 0.9, 1.3, 2.0, 4.0, 9.0), False)
    prices, found = np.eye(len(tables.forms))[2], []
    for copies in (1, 9):  # many waves make the kernel factorise
        waves = make_waves(tables, [250.0] * copies, 1 / copies)
        found.append(differentiate_cases(tables, waves, layout, None, prices)[:2])
    for stepped, factorised, error in zip(*found, (1e-6, 1e-5), strict=True):  # measures, slopes
        assert not np.array_equal(stepped, factorised)
        assert (np.abs(stepped - factorised) <= error * np.abs(factorised).max(axis=1)).all()


@pytest.mark.parametrize("name", ["float", "flap", "two-body"])
@pytest.mark.parametrize("period", [5, 12])
def test_a_sea_spares_a_device_the_patterns_that_it_does_not_need(name, period):
    device, omega = Device.named(name), tuple(np.linspace(0.3, 2.6, 32))
    places = [(i % 3 * device.spacing, i // 3 * device.spacing) for i in range(6)]
    layout = np.array([[x, y, device.default_k, device.default_d] for x, y in places])
    bearings, weights = Site(2, period, 260).weights(np.array(omega))

    def solved(fast, energy):
        tables = device_tables(Model(device), omega, fast, energy)
        power = simulate_cases(tables, make_waves(tables, bearings, weights), layout)[1].sum()
        return power, tables.counts[:, PATTERNS].sum()

    power, patterns = solved(False, None)
    for fast, error in [(False, 1e-4), (True, 1.5e-3)]:
        relaxed, fewer = solved(fast, weights.sum(axis=1))
        assert relaxed == pytest.approx(power, rel=error) and fewer < patterns
