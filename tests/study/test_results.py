"""The results that ship with wecnb are what the model gives, and meet the project's goals."""

import pandas as pd
import pytest

import wecnb
from wecnb.study.runner import Task, perform

RECORDS = [
    "perth-16-tuned",
    "sydney-16-tuned",
    "adelaide-16-default",
    "perth-49-default",
    "sydney-49-default",
    "perth-100-default",
    "sydney-100-default",
]


@pytest.fixture(scope="module")
def study():
    return wecnb.read_study()


@pytest.mark.parametrize("converged", [False, True])
@pytest.mark.parametrize("name", RECORDS)
def test_a_record_is_legal_and_beats_the_published_farm(data, name, converged):
    site, buoys, pto = name.split("-")
    table, file = "converged_" * converged + "records.csv", name + "-converged" * converged + ".csv"
    listed = pd.read_csv(data / "results" / table, index_col="file").loc[file]
    farm = wecnb.read_farm(data / "results/records" / file)
    problem = wecnb.Problem(wecnb.Site.named(site), int(buoys), fixed_pto=pto == "default")
    low, high = problem.limits
    assert len(farm) == problem.buoys and farm.distances.min() >= 50
    assert (low <= farm.layout).all() and (farm.layout <= high).all()
    assert pto == "tuned" or farm == wecnb.Farm(farm.x, farm.y)
    power = wecnb.evaluate(farm, problem.site, model=wecnb.Model(converged=converged)).power
    # A converged figure depends a little on which nodes the grid has.
    assert power == pytest.approx(listed.power, abs=1e-4 * power if converged else 1)
    assert power > listed.published


def test_the_study_is_whole(study):
    ours = study.runs.method == "gradient"
    assert ((~ours).sum(), ours.sum()) == (660, 40)
    assert not study.runs.duplicated(["site", "buoys", "method", "seed"]).any()
    assert (study.runs.evaluations <= 3000 * (16 / study.runs.buoys) ** 2).all()


def test_the_studys_farms_are_legal_and_give_their_powers(study):
    for _, run in study.runs[study.runs.seed == 0].iterrows():
        problem, farm = wecnb.Problem(wecnb.Site.named(run.site), run.buoys), study.farm(run)
        assert problem.violation(farm.layout) == 0
        assert wecnb.evaluate(farm, problem.site).power == pytest.approx(run.power, rel=1e-9)


@pytest.mark.parametrize("site, mean", [("perth", 2_765_000), ("sydney", 1_580_000)])
def test_gradient_beats_the_papers_best_run(study, site, mean):
    best = wecnb.summary(study, site, 16).paper_max.max()
    stored = study.select(site, 16, "gradient").power
    assert stored.min() > best and stored.mean() > mean
    assert perform(Task(site, 16, "gradient", seed=10)).power > best


def test_the_papers_best_method_comes_within_one_percent_of_the_paper():
    powers = [perform(Task("perth", 16, "sls-nm-b2", seed)).power for seed in range(10)]
    assert sum(powers) / 10 > 2.71e6
