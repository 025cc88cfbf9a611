"""Installed outside the checkout, from a wheel and from git, wecnb does the main job."""

import json
import os
import shutil
import subprocess
import sys

import pytest


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.fixture(scope="module")
def source(root, tmp_path_factory):
    """The working tree's package, as a new git repository."""
    folder = tmp_path_factory.mktemp("source")
    for name in ("wecnb", "data"):
        shutil.copytree(root / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in (
        "pyproject.toml",
        "setup.py",
        "settings.ini",
        "MANIFEST.in",
        "README.md",
        "LICENSE",
    ):
        shutil.copy(root / name, folder)
    identity = [
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "commit.gpgsign=false",
    ]
    for step in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Package"]):
        run("git", *step, cwd=folder)
    return folder


def test_wheel_and_git_install_the_same_working_package(source, tmp_path):
    run(sys.executable, "-m", "build", "--outdir", tmp_path, source)  # by way of the sdist
    origins = {"wheel": next(tmp_path.glob("*.whl")), "git": f"git+{source.as_uri()}"}
    for name, origin in origins.items():
        run(
            sys.executable,
            "-m",
            "pip",
            "install",
            "-q",
            "--no-deps",
            "--no-compile",
            "--target",
            tmp_path / name,
            origin,
        )

    def contents(name):
        top = tmp_path / name / "wecnb"
        return {path.relative_to(top): path.read_bytes() for path in top.rglob("*.*")}

    assert contents("wheel") == contents("git")
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "wheel")}}
    where = "import wecnb, wecnb.data as d; wecnb.read_study(); print(wecnb.__file__, d.__file__)"
    assert run(sys.executable, "-c", where, **outside).count(str(tmp_path / "wheel")) == 2

    job = [tmp_path / "wheel/bin/wecnb", "optimise", "--site", "perth", "--buoys", "16", "--json"]
    done = subprocess.run(job, capture_output=True, text=True, check=True, **outside)
    assert json.loads(done.stdout)["power"] > 2.741e6 and done.stderr.count("Compiling") == 1
    assert (tmp_path / "runs/perth-16-gradient-0/report.html").exists()
