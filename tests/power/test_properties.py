"""What must hold for any farm, on seeded random ones, in deep water and over a seabed."""

from dataclasses import replace

import numpy as np
import pytest

from wecnb import Buoy, Farm, InputError, Model, Problem, Site, evaluate, gradient, hydrodynamics
from wecnb.farm.field import crest_power, wave_field
from wecnb.farm.hydrodynamics import response
from wecnb.sea.dispersion import wavenumber

SYDNEY = Site.named("sydney")
MODELS = [Model(), Model(depth=30), Model(Buoy(7, submergence=11, tether_angle=40), 45, order=4)]


@pytest.fixture(params=range(6))
def case(request):
    rng = np.random.default_rng(request.param)
    farm = Farm(*Problem(SYDNEY, int(rng.integers(2, 6))).random_layout(rng).T)
    return farm, MODELS[request.param % 3], rng


def test_reciprocity_and_positive_damping(case):
    farm, model, rng = case
    omega, bearings = rng.uniform(0.4, 1.3), np.arange(0, 360, 2.0)
    found = hydrodynamics(farm, omega, bearings, model)
    for matrix in (found.added_mass, found.damping):
        np.testing.assert_allclose(matrix, matrix.T, atol=1e-9 * np.abs(matrix).max())
    eigenvalues = np.linalg.eigvalsh(found.damping)
    assert eigenvalues.min() > -1e-7 * eigenvalues.max() and np.diag(found.damping).min() > 0

    # Haskind's relation ties the damping to the excitation from all directions.
    scale = wavenumber(omega, model.depth) / (8 * crest_power(2 * np.pi / omega, model))
    haskind = scale * (found.excitation @ found.excitation.conj().T).real / len(bearings)
    np.testing.assert_allclose(haskind, found.damping, atol=1e-6 * found.damping.max())


def test_the_papers_power_equation_is_the_dampers_sum(case):
    farm, model, rng = case
    omega, bearing = rng.uniform(0.4, 1.5), rng.uniform(0, 360)
    h = hydrodynamics(farm, omega, bearing, model)
    own, force = np.diag(model.impedance(omega, farm.k, farm.d).ravel()), h.excitation[:, 0]
    u = np.linalg.solve(own - 1j * omega * h.added_mass + h.damping, force)
    balance = (force.conj() @ u - u.conj() @ h.damping @ u).real / 2
    assert balance == pytest.approx(response(farm, omega, bearing, model).buoy_power.sum())


@pytest.mark.parametrize("fast", [False, True])
def test_moving_turning_and_renumbering_change_nothing(case, fast):
    farm, model, rng = case
    turn, order = rng.uniform(0, 360), rng.permutation(len(farm))
    moved = (farm.x + 1j * farm.y) * np.exp(-1j * np.radians(turn)) + 5e5 + 6e6j
    other = Farm(*np.array([moved.real, moved.imag, farm.k, farm.d])[:, order])
    turned, model = (
        replace(SYDNEY, direction=SYDNEY.direction + turn),
        replace(model, converged=True),
    )
    expected = evaluate(farm, SYDNEY, fast, model).buoy_power[order]
    np.testing.assert_allclose(evaluate(other, turned, fast, model).buoy_power, expected, 1e-8)


def test_q_tends_to_one_far_apart(case):
    farm, model, _ = case
    far = Farm(1e7 * farm.x, 1e7 * farm.y, farm.k, farm.d)
    model = replace(model, frequencies=np.linspace(0.3, 2, 16))
    assert evaluate(far, SYDNEY, model=model).q == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("fast", [False, True])
def test_gradient_matches_finite_differences(case, fast):
    farm, model, rng = case
    found = gradient(farm, SYDNEY, fast, model)
    for column, (name, size) in enumerate([("x", 1e-3), ("y", 1e-3), ("k", 5), ("d", 5)]):
        step = np.zeros((len(farm), 4))
        step[:, column] = size * rng.uniform(0.5, 1, len(farm)) * np.sign(getattr(found, name))
        up, down = (
            evaluate(Farm(*(farm.layout + s).T), SYDNEY, fast, model) for s in (step, -step)
        )
        assert getattr(found, name) @ step[:, column] == pytest.approx(
            (up.power - down.power) / 2, 1e-5
        )


def test_fast_follows_exact_in_any_water(case):
    farm, model, _ = case
    fast, exact = (evaluate(farm, SYDNEY, flag, model).power for flag in (True, False))
    assert fast == pytest.approx(exact, rel=2e-4)


def test_flux_into_a_circle_is_the_absorbed_power(case):
    farm, model, rng = case
    period, bearing = rng.uniform(6, 10), rng.uniform(0, 360)
    points = np.outer([599.99, 600, 600.01], np.exp(2j * np.pi * np.arange(900) / 900))
    inner, on, outer = wave_field(farm, points.real, points.imag, period, bearing, model)
    flow = (on.conj() * (outer - inner) / 0.02).imag / wavenumber(2 * np.pi / period, model.depth)
    absorbed = response(farm, 2 * np.pi / period, bearing, model).buoy_power.sum()
    assert -crest_power(period, model) * flow.mean() * 2 * np.pi * 600 == pytest.approx(
        absorbed, 0.01
    )


def test_a_deepening_sea_tends_to_deep_water():
    farm, perth = Farm([0, 60], [0, 30], k=1.64e5, d=5e4), Site.named("perth")
    deep = evaluate(farm, perth, model=Model(converged=True)).power
    models = [Model(depth=depth, anchor_depth=30) for depth in (30, 300, 3000)]
    gaps = [abs(evaluate(farm, perth, model=model).power / deep - 1) for model in models]
    assert gaps[0] > 0.05 > gaps[1] > gaps[2] and gaps[2] < 1e-6


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Farm([0, np.nan], [0, 80]), "nan"),
        (lambda: Farm([0, 80], [0]), "length"),
        (lambda: Farm(0, 0, d=-5), "negative damping"),
        (lambda: Farm(np.arange(501) * 60, 0), "limit of 500"),
        (lambda: evaluate(Farm([0, 9], [0, 0]), SYDNEY), "overlap"),
        (lambda: Buoy(submergence=5), "breaks the surface"),
        (lambda: Site.named("perh"), "Did you mean 'perth'"),
        (lambda: Problem(SYDNEY, 16, spacing=400), "do not fit"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
