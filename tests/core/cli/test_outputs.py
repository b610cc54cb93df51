"""No command removes or replaces a file that evoquay did not write, nor any of its own inputs."""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

import evoquay
from evoquay.core.engine import checkpoint
from evoquay.core.results.database import sqlite_uri
from evoquay.core.user_code.places import path_from
from support import QUEUE, SHIP, cli, write

SPEC = {
    "problem": {"type": "qcsp", "instances": [str(SHIP)]},
    "algorithms": {"a": "ga"},
    "budget": {"evaluations": 300},
}
OWN = ["checkpoints/model.pt", "checkpoints/" + "a" * 32, "report.html", ".lock", "tuned.yaml"]


def users_files(folder, names):
    paths = [write(folder / name, f"my own {name}") for name in names]
    return lambda: [path.read_text() for path in paths] == [f"my own {name}" for name in names]


def test_a_study_in_a_folder_of_the_users_leaves_their_files_alone(tmp_path, monkeypatch):
    are_intact = users_files(tmp_path, OWN)
    monkeypatch.setattr(checkpoint.Checkpoint, "_is_due", lambda _: True)
    for fresh in (False, True):
        assert evoquay.run(SPEC, tmp_path, fresh=fresh).report() == tmp_path / "report-2.html"
    assert are_intact()
    assert len(list((tmp_path / "checkpoints").iterdir())) == 2


def test_a_checkpoint_folder_goes_only_if_evoquay_made_it(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint.Checkpoint, "_is_due", lambda _: True)
    (tmp_path / "theirs" / "checkpoints").mkdir(parents=True)
    for name in ("theirs", "ours"):
        evoquay.run(SPEC, tmp_path / name)
    assert [(tmp_path / name / "checkpoints").exists() for name in ("theirs", "ours")] == [True, False]


@pytest.mark.slow
def test_a_tuning_leaves_the_users_files_and_databases_alone(tmp_path):
    are_intact = users_files(tmp_path, OWN)
    spec = SPEC | {"algorithms": {"a": {"type": "ga", "population": {"tune": [5, 9]}}}, "tuning": {"trials": 2}}
    write(tmp_path / "spec.yaml", json.dumps(spec))
    with closing(sqlite3.connect(tmp_path / "trials.sqlite")) as database:
        database.execute("CREATE TABLE patients (name TEXT)")
    before = (tmp_path / "trials.sqlite").read_bytes()
    done = cli("tune", "spec.yaml", "-o", ".", cwd=tmp_path)
    assert (done.returncode, "Preset: tuned-2.yaml" in done.stdout) == (0, True)
    assert are_intact() and (tmp_path / "trials.sqlite").read_bytes() == before


def test_an_export_replaces_its_own_files_and_no_others(tmp_path):
    evoquay.run(SPEC, tmp_path / "out")
    export = ["export", tmp_path / "out", "--tables", tmp_path / "tables", "--plans", tmp_path / "plans"]
    assert cli(*export).returncode == 0
    evoquay.run(SPEC, tmp_path / "out", overrides={"budget.evaluations": 1})
    assert cli(*export).returncode == 0
    are_intact = users_files(tmp_path, ["tables/summary.csv"])
    done = cli(*export)
    assert (done.returncode, "summary.csv exists, and evoquay has no record" in done.stderr) == (2, True)
    assert are_intact()


@pytest.mark.parametrize("spelling", ["in.csv", "new/../in.csv", "soft.csv", "hard.csv", "start.json"])
def test_no_output_may_be_an_input_under_any_name(spelling, tmp_path):
    shutil.copy(QUEUE, tmp_path / "in.csv")
    (tmp_path / "soft.csv").symlink_to("in.csv")
    os.link(tmp_path / "in.csv", tmp_path / "hard.csv")
    write(tmp_path / "start.json", json.dumps(evoquay.solve("robust-bap", QUEUE, "nsga2", evaluations=2).plan))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    commands = [
        ["solve", "robust-bap", "in.csv", "--start", "start.json"],
        ["draw", "robust-bap", "in.csv", "start.json"],
    ]
    for command in [["pick", "start.json"], *commands] if spelling == "start.json" else commands[:1]:
        done = cli(*command, "-o", spelling, cwd=tmp_path)
        assert (done.returncode, "one of this command's inputs" in done.stderr) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_store_on_a_network_share_gets_a_uri_that_sqlite_takes():
    """SQLite wants an empty host, and then the share's own two slashes."""
    assert sqlite_uri(PureWindowsPath(r"\\host\my share\r.sqlite")) == "file:////host/my%20share/r.sqlite"
    assert sqlite_uri(PureWindowsPath(r"C:\r.sqlite")) == "file:///C:/r.sqlite"
    assert sqlite_uri(PurePosixPath("/why?/50%#é.sqlite")) == "file:///why%3F/50%25%23%C3%A9.sqlite"


def test_a_path_on_another_drive_stays_absolute(tmp_path, monkeypatch):
    import ntpath

    monkeypatch.setattr(os.path, "relpath", lambda *_: ntpath.relpath("C:/a.py", "D:/out"))
    assert path_from("out", tmp_path / "a.py") == str(tmp_path / "a.py")
