"""A program written against release 0.1. It prints its results as JSON."""

import json

import numpy as np

import wecnb
from wecnb.results.store import read_study

site = wecnb.Site.named("sydney")
farm = wecnb.Farm([0, 80, 30], [0, 60, 150], [407_510, 3e5, 2e5], 97_412)
result = wecnb.evaluate(farm, site)
model = wecnb.Model(wecnb.Buoy(6, None, 10), 45, None, np.linspace(0.3, 1.8, 31), 4)
own = wecnb.Site([1, 2], [8, 11], [250, 280], [3, 1], "own", 2.0)
problem = wecnb.Problem(site, 3, wecnb.Area.square(300), 60)
results = {
    "exact": [result.power, result.q, result.annual_energy],
    "by buoy": [*result.buoy_power, *result.stroke, *result.heave, *result.force],
    "fast": wecnb.model.power.evaluate(farm, site, True).power,
    "own grid": wecnb.evaluate(farm, own, False, model).power,
    "default grid": [len(wecnb.Model().frequencies), wecnb.Model().omega[1], wecnb.Model().order],
    "gradient": wecnb.gradient(farm, site).x.tolist(),
    "added mass": wecnb.hydrodynamics(farm, 0.8, 270).added_mass[0, 0],
    "field": abs(wecnb.wave_field(farm, 120, 40, 9, 270)).item(),
    "objective": problem.objective(problem.vector(farm)),
    "search": wecnb.optimise(problem, "1+1ea", 1, 60).power,
    "study": read_study().best("perth", 16, "de").power,
}
print(json.dumps(results, indent=1))
