"""A search keeps its result, whatever stops it. The signals go to real processes."""

import errno
import json
import signal
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from conftest import wait_for

import wecnb
from wecnb.base.deadline import Deadline
from wecnb.base.storage import staged
from wecnb.report import outputs
from wecnb.report.assessment import assess_run
from wecnb.report.report import report_page

SMALL = ["optimise", "--site", "perth", "--buoys", 3, "--evaluations", 100, "--out", "farm"]
ENDLESS = "optimise --site perth --buoys 60 --evaluations 1e9 --out cut --json"
HEARD = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    ("signals", "status", "stopped"),
    [([signal.SIGINT] * 2, 130, "interrupted"), ([signal.SIGTERM], 143, "terminated")],
)
def test_a_signal_saves_the_best_so_far(spawn, tmp_path, signals, status, stopped):
    process = spawn("wecnb", *ENDLESS.split(), **HEARD)
    assert any("best" in line for line in process.stderr)
    for number in signals:
        process.send_signal(number)
        wait_for((tmp_path / "cut/layout.csv").exists)  # so a second one meets the final figures
    printed, said = process.communicate()
    run = wecnb.read_run(tmp_path / "cut/run.json")
    assert (process.returncode, run.stopped) == (status, stopped) and "Traceback" not in said
    assert json.loads(printed)["power"] == run.power
    assert wecnb.read_farm(tmp_path / "cut/layout.csv") == run.farm
    assert "stopped early" in said and "stopped early" in (tmp_path / "cut/report.html").read_text()


def test_a_search_goes_on_from_what_a_kill_left(spawn, cli, tmp_path):
    arguments = [*map(str, SMALL), "--method", "de", "--evaluations", "1e9"]
    program = (
        "from wecnb.search import optimise; optimise.SAVE_EVERY = 0.2;"
        f"from wecnb.cli.main import main; main({arguments})"
    )
    process = spawn("python", "-c", program)
    wait_for((tmp_path / "farm/layout.csv").exists)
    process.kill()
    process.wait()
    left = cli("evaluate", "farm/layout.csv", "--site", "perth", "--json").json["power"]
    again = cli(*SMALL, "--start", "farm/layout.csv", "--force", "--json")
    assert again.json["power"] >= 0.9999 * left
    assert set(outputs.RUN_FILES) == {name for name in contents("farm") if name[0] != "."}


def test_a_full_disk_keeps_the_old_result_whole_and_prints_the_new(cli, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    cli(*SMALL)
    before = contents("farm")
    monkeypatch.setattr(outputs, "write_file", no_room)  # the report, which is written last
    failed = cli(*SMALL, "--seed", 1, "--force")
    after = contents("farm")
    assert failed.status == 1 and "No space left" in failed.err and "q-factor" in failed.out
    assert after.pop("best-so-far.csv") != before["layout.csv"] and after == before


def test_a_swap_that_fails_halfway_is_undone(tmp_path, monkeypatch):
    def replace(source, target, sound=Path.replace):
        if source.parent.name == "new" and source.name == "b":
            raise PermissionError
        return sound(source, target)

    for name in "ab":
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(PermissionError), staged(tmp_path) as draft:
        for name in "ab":
            (draft / name).write_text("new")
    assert contents(tmp_path) == {"a": b"old", "b": b"old"}


def test_a_tiny_budget_gives_a_sensible_farm_and_says_so(cli):
    found = cli("optimise", "--site", "perth", "--buoys", 4, "--evaluations", 3, "--json")
    assert found.json["early"] and found.json["power"] > 0.85 * 4 * 177_300
    assert "stopped early" in Path(found.json["out"], "report.html").read_text()
    assert found.err.count("stopped early") == 1


def test_a_result_cut_short_solves_no_sea_state_for_its_files(tmp_path, monkeypatch):
    problem = wecnb.Problem(wecnb.Site([2, 3], 12, 250), 2, model=wecnb.Model(efficiency=0.8))
    wecnb.optimise(problem, evaluations=40).save(tmp_path / "run.json")
    run = wecnb.read_run(tmp_path / "run.json")
    monkeypatch.setattr("wecnb.power.result.solve", None)
    found = assess_run(run, Deadline.after(0))
    outputs.write_run(replace(run, result=found.result), report_page(run, found), tmp_path)
    assert found.content["absorbed_power"] is None and found.content["power"] == run.power
    assert "NaN" not in json.dumps(found.content) + (tmp_path / "layout.geojson").read_text()
    assert wecnb.read_run(tmp_path / "run.json").power == run.power


def test_a_signal_just_after_the_search_still_saves_the_run(cli, monkeypatch):
    def search_then_signal(reserve, *arguments, **options):
        run = wecnb.optimise(*arguments, **options)
        signal.raise_signal(signal.SIGTERM)
        return run

    monkeypatch.setattr("wecnb.cli.optimise.optimise_with_reserve", search_then_signal)
    found = cli(*SMALL, "--json")
    assert found.status == 143 and wecnb.read_run("farm/run.json").power == found.json["power"]
