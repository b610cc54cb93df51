"""Journals, pickles, plans and presets that a release saved go on in this one. They are in each release's `kept/`."""

import importlib
import json
import pickle
import shutil
import sys
from pathlib import Path

import pytest

import evoquay as eq
from released.record import TERMINAL

each_search = pytest.mark.parametrize("name", ["default", "de", "preset"])


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*/kept")), ids=lambda kept: kept.parent.name)
def mixer(request, tmp_path, monkeypatch):
    """The user's module, in a copy of the folder, which is the working one."""
    monkeypatch.chdir(folder := shutil.copytree(request.param, tmp_path / "kept"))
    monkeypatch.syspath_prepend(folder)
    yield importlib.import_module("mixer")
    del sys.modules["mixer"]


def saved(name):
    return json.loads(Path(name).read_bytes())


def points(rows, mixer):
    """Rounded, as JSON has dropped the last digits."""
    return [tuple(round(row[name], 9) if name != "blade" else row[name] for name in mixer.SPACE) for row in rows]


def calls():
    return len(Path("calls.log").read_text().splitlines())


def assert_goes_on(found, earlier, evaluations, mixer):
    assert set(points(earlier, mixer)) <= set(points(found.history.to_dict("records"), mixer))
    assert (found.evaluations, len(found.history)) == (evaluations, evaluations)
    assert found.value == pytest.approx(mixer.cost(found.x))
    assert found.value <= min(map(mixer.cost, earlier)) + 1e-9


@each_search
def test_a_journal_goes_on_and_its_calls_count(name, mixer):
    """It has 40 evaluations, so 15 are left. A few more calls may confirm that the function is the same."""
    settings = mixer.SEARCHES[name] | {"evaluations": 55, "output": f"journal-{name}"}
    found = eq.minimize(mixer.cost, mixer.SPACE, **settings)
    assert 15 <= calls() <= 15 + 4
    assert_goes_on(found, saved(f"journal-{name}.json"), 55, mixer)


@each_search
def test_a_pickled_result_resumes(name, mixer):
    found = pickle.loads(Path(f"found-{name}.pickle").read_bytes())
    earlier = found.history.to_dict("records")
    assert (len(earlier), found.value) == (40, min(row["value"] for row in earlier))
    assert "40 evaluations" in repr(found)
    more = found.resume(15)
    assert 15 <= calls() <= 15 + 4
    assert_goes_on(more, earlier, 55, mixer)


@each_search
def test_a_pickled_optimizer_takes_the_candidates_that_were_out(name, mixer):
    """Whatever the search would ask for today, those were measured meanwhile, and count among the 40."""
    optimizer = pickle.loads(Path(f"optimizer-{name}.pickle").read_bytes())
    told, out = saved(f"optimizer-{name}.json").values()
    assert optimizer.result().evaluations == len(told)
    for candidate in out:
        optimizer.tell(candidate, mixer.cost(candidate))
        optimizer = pickle.loads(pickle.dumps(optimizer))
    while not optimizer.done:
        optimizer.tell(candidates := optimizer.ask(), list(map(mixer.cost, candidates)))
    assert calls() == 40 - len(told)
    assert_goes_on(optimizer.result(), told + out, 40, mixer)


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx"])
def test_a_plan_is_checked_and_replanned(plan, mixer, command):
    """Alder and Birch have moored by noon. Cedar now comes after its planned start."""
    command("check", "bacasp", "calls.csv", plan, *TERMINAL)
    now = ["--now", "2027-03-01 12:00", "--evaluations", 500]
    command("replan", "bacasp", "late.csv", plan, *now, *TERMINAL, "--output", "new.json")
    old, new = saved("plan.json"), saved("new.json")
    assert [(row["start"], row["position"]) for row in new["vessels"][:2]] == [
        (row["start"], row["position"]) for row in old["vessels"][:2]
    ]
    assert ("Cedar", "comes late") in [(change["name"], change["reason"]) for change in new["changes"]]


def test_a_designed_method_runs(mixer):
    problem = {"type": "flowshop", "instances": [{"generate": {"jobs": 8, "machines": 3}}]}
    spec = {"problem": problem, "algorithms": {"a": {"preset": "designed.yaml"}}, "budget": {"evaluations": 300}}
    assert eq.run(spec, "out").runs().status.tolist() == ["done"]
