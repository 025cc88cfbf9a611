"""The study on real Dask clusters on loopback, with real kills."""

import json
import os
import shutil
import signal
import subprocess

import pandas as pd
import pytest
from conftest import wait_for

import wecnb
from wecnb.study.runner import Task, perform

METHODS = ["de", "pso", "sls-nm-br"]
SLICE = [
    "--sites",
    "perth",
    "--buoys",
    4,
    "--methods",
    *METHODS,
    "--seeds",
    4,
    "--evaluations",
    150,
    "--workers",
    1,
]


@pytest.fixture(scope="module")
def powers():
    tasks = [Task("perth", 4, method, seed) for method in METHODS for seed in range(4)]
    return [perform(task, evaluations=150).power for task in tasks]


def table(folder):
    return pd.read_csv(folder / "study.csv", float_precision="round_trip")


def cluster(spawn, folder, *worker_options, workers=2):
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = spawn(
        "dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", "scheduler.json"
    )
    file = folder / "scheduler.json"
    wait_for(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    options = [*loopback, "--nthreads", 1, "--no-nanny", *worker_options]
    return address, scheduler, [spawn("dask", "worker", address, *options) for _ in range(workers)]


def test_a_killed_study_resumes_to_the_same_powers(spawn, cli, tmp_path, powers):
    study = spawn("wecnb", "study", "--out", "s", *SLICE)
    wait_for(lambda: list(tmp_path.glob("s/runs/*.json")))
    assert "Another study is running" in cli("study", "--out", "s", *SLICE).err
    study.kill()
    study.wait()
    finished = {path: path.read_bytes() for path in tmp_path.glob("s/runs/*.json")}
    assert len(finished) < len(powers)

    refused = cli("study", "--out", "s", *SLICE, "--seeds", 5)
    assert refused.status == 2 and "began with seeds = 4" in refused.err
    assert spawn("wecnb", "study", "--out", "s", *SLICE).wait() == 0
    assert all(path.read_bytes() == content for path, content in finished.items())
    assert table(tmp_path / "s").power.tolist() == powers


def test_a_killed_worker_and_a_failed_run_do_not_stop_the_rest(spawn, cli, tmp_path, powers):
    (tmp_path / "fault.py").write_text(
        "from pathlib import Path\n"
        "from wecnb.study import runner as study\n"
        "def faulty(task, evaluations):\n"
        "    assert task.name != 'perth-4-de-0' or Path('mended').exists()\n"
        "    return study.sound(task, evaluations)\n"
        "vars(study).setdefault('sound', study.perform)  # Dask loads this file more than once\n"
        "study.perform = faulty\n"
    )
    address, _, workers = cluster(spawn, tmp_path, "--preload", tmp_path / "fault.py")
    study = spawn("wecnb", "study", "--out", "s", *SLICE, "--scheduler", address)
    wait_for(lambda: list(tmp_path.glob("s/runs/*.json")))
    workers[0].kill()
    assert study.wait() == 1 and table(tmp_path / "s").power.tolist() == powers[1:]

    (tmp_path / "mended").touch()
    assert cli("study", "--out", "s", *SLICE, "--scheduler", address).status == 0
    assert wecnb.read_study(tmp_path / "s").runs.power.tolist() == powers


LONG = [
    "study",
    "--out",
    "s",
    "--sites",
    "perth",
    "--buoys",
    4,
    "--methods",
    "de",
    "--seeds",
    500,
    "--evaluations",
    100,
]


def messages(process):
    """What a process said, without its progress bar."""
    said = process.communicate(timeout=60)[1]
    return [line for line in said.splitlines() if line.strip() and "%|" not in line]


def test_ctrl_c_in_a_terminal_gives_one_message(spawn, tmp_path):
    heard = {"stderr": subprocess.PIPE, "text": True}
    study = spawn("wecnb", *LONG, "--workers", 1, start_new_session=True, **heard)
    wait_for(lambda: list(tmp_path.glob("s/runs/*.json")))
    os.killpg(study.pid, signal.SIGINT)  # as a terminal does: to the workers too
    (message,) = messages(study)
    assert "run the same command to resume" in message and study.returncode == 130
    assert len(table(tmp_path / "s")) == len(list(tmp_path.glob("s/runs/*.json")))


def test_a_dead_scheduler_gives_one_message(spawn, tmp_path):
    address, scheduler, _ = cluster(spawn, tmp_path, workers=1)
    study = spawn("wecnb", *LONG, "--scheduler", address, stderr=subprocess.PIPE, text=True)
    wait_for(lambda: list(tmp_path.glob("s/runs/*.json")))
    scheduler.kill()
    *others, message = messages(study)
    assert all("no workers yet" in line for line in others), "\n".join(others)
    assert "Lost the Dask scheduler" in message and study.returncode == 1


def test_resuming_under_another_version_warns(root, tmp_path):
    folder = shutil.copytree(root / "tests/stored/study-1", tmp_path / "s")
    begun = json.loads((folder / "study.json").read_text())
    (folder / "study.json").write_text(json.dumps(begun | {"version": 2, "wecnb": "0.0.7"}))
    with pytest.warns(UserWarning, match="began under wecnb 0.0.7"):
        assert len(wecnb.run_study(folder, ["perth"], [2], ["de"], 2, evaluations=1).runs) == 2


OWN = ["--site", "perth", "--buoys", 3, "--max-stroke", 1.5, "--evaluations", 150, "--json"]


def test_a_problem_of_ones_own_takes_the_same_route(spawn, cli, tmp_path):
    address, _, workers = cluster(spawn, tmp_path)
    starts = ["optimise", *OWN, "--out", "farm", "--scheduler", address, "--starts"]
    first = spawn("wecnb", *starts, 4)
    wait_for(lambda: list(tmp_path.glob("farm/searches/runs/*.json")))
    workers[0].kill()
    assert first.wait() == 0
    finished = {path: path.read_bytes() for path in tmp_path.glob("farm/searches/runs/*.json")}

    found = cli(*starts, 5).json
    powers = [start["power"] for start in found["starts"]]
    assert len(finished) == 4 and all(path.read_bytes() == was for path, was in finished.items())
    assert found["power"] == max(powers) == wecnb.read_run("farm/run.json").power
    assert len(powers) == len(pd.read_csv("farm/starts.csv")) == 5
    assert found["spread"] == pytest.approx(1 - min(powers) / max(powers))
    assert "another problem" in cli(*starts, 5, "--spacing", 60).err

    shared = [*OWN, "--scheduler", address]
    assert cli("study", *shared, "--out", "s", "--methods", "gradient", "--seeds", 1).status == 0
    assert table(tmp_path / "s").power.tolist() == powers[:1]

    farms = cli("front", *shared, "--out", "front", "--farms", 3).json["farms"]
    assert len(farms) > 1 and pd.read_csv("front/front.csv").cable_length.is_monotonic_increasing
    assert wecnb.read_run("front/front-01.json").power == farms[0]["power"] < farms[-1]["power"]
