"""A program written against release 0.2. It prints its results as JSON."""

import json
import warnings
from dataclasses import replace

import wecnb
from wecnb.model.sites import spectrum
from wecnb.power.evaluate import evaluate
from wecnb.search.grid import regular_grid

warnings.simplefilter("ignore")


def figures(result):
    totals = [result.power, result.q, result.absorbed_power, result.downtime]
    by_buoy = [result.buoy_power, result.stroke, result.heave, result.force]
    return totals + [value for array in by_buoy for value in array.tolist()]


def worst_seas(result):
    return [*result.travel.tolist(), *result.peak_force.tolist(), result.state_power.max()]


def annealing(search):
    low, high = search.problem.limits
    layout = search.first_layout()
    layout[:, 2:] = search.tuned_pto
    power = search.score(layout)
    while True:
        trial = layout + 0.1 * (high - low) * search.rng.normal(size=layout.shape)
        trial = trial.clip(low, high)
        if (tried := search.score(trial)) > power:
            layout, power = trial, tried


perth, measured = wecnb.Site.named("perth"), wecnb.Site.named("sydney-buoy")
oregon = replace(wecnb.Site.named("pacwave"), spreading=25)
own = wecnb.Site([1, 2, 5], [8, 11, 13], [250, 280, 270], [6, 3, 1], gamma=3.3, direction_width=10)
farm = wecnb.Farm([0, 80, 30], [0, 60, 150], [4e5, 3e5, 2e5], 9e4)
wide = wecnb.Farm([0, 160, 60], [0, 120, 300])
limits = {"efficiency": 0.8, "rated_power": 1.5e5, "max_hs": 4}
dragged = wecnb.Model(wecnb.Buoy(drag=0.5), depth=60, **limits)
flap, heaving = wecnb.Device.named("flap"), wecnb.Device.named("float")
two_body = wecnb.Model(replace(wecnb.Device.named("two-body"), drag=1), rated_power=2.86e5)
problem, of_flaps = wecnb.Problem(perth, 3), wecnb.Problem(own, 2, model=wecnb.Model(flap))
plain = wecnb.Farm(0, 0)

# Each figure of these must come out again to a part in a million.
same = {
    "benchmark": figures(evaluate(farm, perth)),
    "converged": figures(evaluate(farm, perth, model=wecnb.Model(converged=True))),
    "spread": figures(evaluate(farm, oregon, True)),
    "flaps": figures(evaluate(wide, own, model=wecnb.Model(flap, facing=260))),
    "floats": figures(evaluate(wide, own, True, wecnb.Model(heaving))),
    "gradient": wecnb.gradient(farm, own).x.tolist(),
    "flap's damping": wecnb.hydrodynamics(wide, 0.8, 270, wecnb.Model(flap)).damping[0].tolist(),
    "field": abs(wecnb.wave_field(wide, 300, 40, 9, 270, wecnb.Model(heaving))).item(),
    "spectrum": spectrum(0.7, 2, 10, 3.3).item(),
    "left out": [
        *(wecnb.Buoy().mass, wecnb.Buoy(radius=6).mass, plain.k[0], plain.d[0]),
        *(wecnb.Model().order, wecnb.Model().frequencies[1], wecnb.Model(flap).depth),
        *(problem.spacing, *problem.k_bounds, *problem.d_bounds, problem.area.bounds[1, 0]),
        *(of_flaps.spacing, *of_flaps.d_bounds, of_flaps.area.bounds[1, 0]),
        *evaluate(plain, own, model=wecnb.Model(flap)).farm.layout[0].tolist(),
    ],
    "own method": wecnb.optimise(problem, annealing, 1, 60).power,
    "paper's method": wecnb.optimise(problem, "sls-nm-b2", 1, 60).power,
    "regular grid": regular_grid(problem).layout[:, :2].ravel().tolist(),
    "cable": wecnb.cable_length(farm.layout, (0, -200)),
    "cost": wecnb.Costs(4e6, 300, 1e7, 5e5, 0.1).lcoe(3e5, 3, 400),
}

# These rest on single sea states, and are converged to 0.1%.
results = {
    "drag": evaluate(farm, measured, model=dragged),
    "limits": evaluate(farm, own, model=wecnb.Model(**limits)),
    "two-body": evaluate(wide, oregon, model=two_body),
}
converged = {name: figures(result) for name, result in results.items()} | {
    "matrix": wecnb.power_matrix(farm, dragged, [1, 3], [7, 12]).to_numpy().ravel().tolist(),
    "gradient with drag": wecnb.gradient(farm, own, model=dragged).k.tolist(),
}
results["benchmark"] = evaluate(farm, perth)
worst = {name: worst_seas(result) for name, result in results.items()}
print(json.dumps({"same": same, "converged": converged, "worst seas": worst}, indent=1))
