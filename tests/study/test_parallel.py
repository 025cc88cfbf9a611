"""Users' own parallelism, and a machine on which nothing can be written."""

import os
import shutil
import subprocess
import sys

import pytest

PROGRAM = """
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numba
import wecnb

problem = wecnb.Problem(wecnb.Site.named("perth"), 6)

def power(seed):
    return wecnb.optimise(problem, "de", seed, evaluations=150).power

def on_two_threads(seed):
    numba.set_num_threads(2)
    return power(seed)

expected = [power(seed) for seed in range(3)]
for job in (power, on_two_threads):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(job, range(3)).get(timeout=100) == expected
with ThreadPoolExecutor(3) as threads:
    assert list(threads.map(power, range(3))) == expected
"""


@pytest.mark.parametrize("layer", ["default", "workqueue"])
def test_searches_run_in_forked_workers_and_in_threads(spawn, layer):
    chosen = {"NUMBA_THREADING_LAYER": layer, "NUMBA_NUM_THREADS": "2"}
    assert spawn("python", "-c", PROGRAM, env=os.environ | chosen, stderr=None).wait(600) == 0


def test_wecnb_runs_with_nowhere_to_cache(root, tmp_path):
    # A file where each folder should be stops even the superuser from writing.
    package = tmp_path / "wecnb"
    shutil.copytree(root / "wecnb", package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(root / "data", package / "data", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in [path.parent for path in package.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    env = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_CACHE", "XDG_"))}
    program = (
        f"import sys; sys.path.insert(0, {str(tmp_path)!r}); import wecnb.cli.main;"
        f"assert wecnb.__file__.startswith({str(package)!r});"
        "wecnb.Problem(wecnb.Site.named('perth'), 4).violation(wecnb.Farm(0, 0).layout);"
        "wecnb.cli.main.main(['--version'])"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        env=env | {"HOME": str(tmp_path / "home"), "WT": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and done.stdout[0].isdigit(), done.stderr
    assert "set NUMBA_CACHE_DIR" in done.stderr
