"""Results that a release stored open whole, and count as done. Beside each store is what that release exported."""

import csv
import io
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import evoquay

HERE = Path(__file__).parent
STORES = sorted(spec.parent for spec in HERE.glob("*/stores/*/spec.yaml"))
# Members of hybrids, whose credit the report shows.
MEMBERS = {"hybrids": ("learner", "breeder", "walker", "keeper")}
each_store = pytest.mark.parametrize("store", STORES, ids=lambda store: f"{store.parents[1].name}-{store.name}")


def copied(store, tmp_path):
    """With the plugins that a spec may name, and without any bytecode."""
    for folder in (store.parents[1] / "plugins", store):
        target = tmp_path / folder.relative_to(HERE)
        shutil.copytree(folder, target, ignore=shutil.ignore_patterns("__pycache__"))
    return target


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def expected(store, name):
    return rows((store / "expected" / f"{name}.csv").read_text("utf-8"))


def assert_holds(found, stored, where=()):
    """Later releases may add keys and columns. Derived figures may differ in their last digits."""
    if isinstance(stored, dict):
        assert stored.keys() <= found.keys(), where
        for key, value in stored.items():
            assert_holds(found[key], value, (*where, key))
    elif isinstance(stored, list):
        assert len(found) == len(stored), where
        for position, pair in enumerate(zip(found, stored, strict=True)):
            assert_holds(*pair, (*where, position))
    elif found != stored:
        assert number(found) == pytest.approx(number(stored), rel=1e-9, abs=1e-12), where


def number(cell):
    try:
        return float(cell)
    except (TypeError, ValueError):
        return cell


def finished(runs):
    """A failed run is tried again, so only its name stays. A study may also gain a revision."""
    return [
        {key: run[key] for key in (("instance", "algorithm", "seed") if run["status"] == "failed" else run)}
        for run in ({key: value for key, value in run.items() if key != "revision"} for run in runs)
    ]


def trials(folder):
    """Optuna's own table, with the moments at which each trial began and ended."""
    with closing(sqlite3.connect(folder / "out" / "trials.sqlite")) as database:
        return database.execute("SELECT * FROM trials").fetchall()


@each_store
def test_a_store_opens_whole_and_stays_as_it_is(store, tmp_path, command):
    """Only the store is copied, so reading it can rest on no spec, instance or plugin."""
    out = shutil.copytree(store / "out", tmp_path / "out")
    results, runs = evoquay.Results(out), expected(store, "runs")
    assert_holds(rows(results.csv()), runs)
    assert_holds(rows(results.runs().to_csv(index=False)), runs)
    assert_holds(rows(results.traces().to_csv(index=False)), expected(store, "traces"))
    assert_holds(rows(command("export", out, "--all")), expected(store, "all"))

    plans = json.loads((store / "expected" / "plans.json").read_bytes())
    command("export", out, "--plans", tmp_path / "plans")
    assert_holds({name: json.loads((tmp_path / "plans" / name).read_bytes()) for name in plans}, plans)
    for run in runs:
        if stored := plans.get(f"{run['instance']}/{run['algorithm']}-{run['seed']}.json"):
            assert_holds(results.plan(run["instance"], run["algorithm"], int(run["seed"])), stored)

    # A report takes seconds, and these stores differ from the others only in their algorithms' names.
    if not store.name.startswith(("presets-", "every-")):
        report = results.report().read_text("utf-8")
        assert "<svg" in report
        assert all(run["algorithm"].partition("[")[0] in report for run in runs)
        assert all(member in report for member in MEMBERS.get(store.name, ()))
    assert (out / "results.sqlite").read_bytes() == (store / "out" / "results.sqlite").read_bytes()


@each_store
def test_running_the_spec_again_repeats_no_finished_run(store, tmp_path, command, monkeypatch):
    """A run that was made again would have other `seconds`, and one under a new key would add a row to `--all`."""
    monkeypatch.chdir(folder := copied(store, tmp_path))
    if (folder / "out" / "trials.sqlite").exists():
        pytest.importorskip("optuna")
        before, preset = trials(folder), (folder / "out" / "tuned.yaml").read_text("utf-8")
        command("tune", "spec.yaml", "--output", "out", cwd=folder)
        assert trials(folder) == before
        assert (folder / "out" / "tuned.yaml").read_text("utf-8").splitlines()[1:] == preset.splitlines()[1:]
    else:
        if "cp-sat" in (folder / "spec.yaml").read_text("utf-8"):
            pytest.importorskip("ortools")
        evoquay.run("spec.yaml", "out")
    assert_holds(rows(evoquay.Results("out").csv()), finished(expected(store, "runs")))
    assert_holds(rows(command("export", "out", "--all", cwd=folder)), finished(expected(store, "all")))


def test_editing_a_neighbour_of_the_function_makes_its_runs_again(tmp_path, command):
    """The function is FLOOR + x·x on [-1, 1]², so it lies from 10 to 12 before the edit and from 200 to 202 after."""
    folder = copied(HERE / "1.0.0" / "stores" / "function", tmp_path)
    (folder / "bowl_floor.py").write_text("FLOOR = 200\n")
    evoquay.run(folder / "spec.yaml", folder / "out")
    values = [float(run["value"]) for run in rows(command("export", folder / "out", "--all"))]
    assert [200 <= value <= 202 for value in values] == [True, True, False, False]
    assert values[2:] == [float(run["value"]) for run in expected(folder, "runs")]


def test_a_tuned_preset_still_serves():
    """It is the one file of a tuning that users carry elsewhere."""
    folder = HERE / "1.0.0" / "stores" / "tuning"
    problem = {"type": "qcsp", "instances": [folder / "ship.txt"]}
    algorithms = {"tuned": {"preset": folder / "out" / "tuned.yaml"}}
    assert evoquay.validate({"problem": problem, "algorithms": algorithms, "budget": {"evaluations": 1}}) == 1


def test_a_store_of_format_1_opens_whole(tmp_path):
    """These files stay as they are for good. Beside each is what it held when it was written."""
    for folder in sorted((HERE / "format-1").iterdir()):
        results = evoquay.Results(shutil.copytree(folder, tmp_path / folder.name))
        held = json.loads((folder / "expected.json").read_text())
        for frame, stored in ((results.runs(), held["runs"]), (results.traces(), held["traces"])):
            for column, values in stored.items():
                assert json.loads(frame[column].to_json(orient="values")) == pytest.approx(values), column
        assert results.plan(**held["run"]) == held["plan"]
        assert "<svg" in results.report().read_text("utf-8")
