"""The IOHprofiler export, against the format's rules and against a real reader."""

import itertools
import json
import math

import pytest

import evoquay
from evoquay.core.files.own_files import export_files
from evoquay.core.results.iohanalyzer import iohanalyzer_files
from evoquay.core.results.records import read_study
from support import function_spec, write

FUNCTIONS = {
    "constrained": ("return x.sum(), [0.6 - x[0]]", {"constraints": 1}),
    "maximised": ("return x.sum(), [0.6 - x[0]]", {"constraints": 1, "maximise": True}),
    "tiny": ("return 1e-12 * (x @ x)", {}),
    "huge": ("return 1e20 * (x @ x)", {}),
    "noisy": ("return x @ x + np.random.normal()", {"noisy": True}),
    "warm": ("return x @ x", {}),
    "front": ("return x[0], 1 - x[0] + x[1] ** 2", {"objectives": ["left", "right"]}),
}


@pytest.fixture(scope="module", params=FUNCTIONS)
def study(request, tmp_path_factory):
    """The warm runs start at the optimum, so each begins with the value at which the one before it ended."""
    folder, (body, problem) = tmp_path_factory.mktemp("ioh"), FUNCTIONS[request.param]
    spec = function_spec(folder, body, "random-search", {"evaluations": 300}, **problem)
    spec["seeds"] = [1, 2, 3, 4, 70_000 if request.param == "tiny" else 5]
    if request.param == "warm":
        spec["start_from"] = [write(folder / "start.json", json.dumps({"x": [0.0, 0.0, 0.0]}))]
    study = read_study(evoquay.run(spec, folder / "out").folder)
    assert [record.status for record in study.records] == ["done"] * 5
    return study


def test_each_run_goes_from_evaluation_1_to_its_result(study):
    """Readers start a run at each row with 1 evaluation, and take its best row for its result."""
    files = dict(iohanalyzer_files(study))
    [index] = [path for path in files if path.suffix == ".json"]
    runs = [
        run
        for scenario in json.loads(files[index])["scenarios"]
        for run in zip(
            scenario["runs"], files[index.parent / scenario["path"]].split("evaluations raw_y\n")[1:], strict=True
        )
    ]
    for record, (summary, block) in zip(study.records, runs, strict=True):
        spent, values = zip(*(map(float, line.split()) for line in block.splitlines()), strict=True)
        assert spent[0] == 1 and spent[-1] == summary["evals"] == record.evaluations
        assert list(spent) == sorted(set(spent))
        assert values[-1] == (max if record.maximise else min)(values) == summary["best"]["y"] == record.value


def test_no_value_is_claimed_before_it_was_found(study):
    """A run whose first feasible plan came later has, at evaluation 1, the worst value that there is."""
    texts = [text for path, text in iohanalyzer_files(study) if path.suffix == ".dat"]
    firsts = [float(line[2:]) for text in texts for line in text.splitlines() if line.startswith("1 ")]
    found_at = evoquay.Results(study.folder).traces().groupby("seed").evaluations.min()
    for record, first in zip(study.records, firsts, strict=True):
        worst = 0 if record.front is not None else -math.inf if record.maximise else math.inf
        assert (first == worst) == (found_at[record.seed] > 1)


@pytest.mark.parametrize("monotonic", [True, False])
def test_iohinspector_reads_every_run_with_its_result(study, monotonic, tmp_path):
    """The store says what each run reached."""
    iohinspector = pytest.importorskip("iohinspector", reason="the reader iohinspector is not installed")
    export_files(tmp_path, iohanalyzer_files(study))
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path))
    table = manager.load(monotonic=monotonic, include_meta_data=True)
    for place, record in enumerate(study.records, start=1):
        run = table.filter(table["instance"] == place).sort("evaluations")
        assert run["evaluations"][0] == 1 and run["evals"][0] == record.evaluations
        assert run["raw_y"][-1] == run["best_y"][0] == record.value


def indexes(study):
    return [json.loads(text) for path, text in iohanalyzer_files(study) if path.suffix == ".json"]


def test_a_bbob_function_keeps_its_number_and_its_instances(tmp_path):
    """IOHanalyzer joins data from elsewhere by those numbers. Another function must not take one of BBOB's 24."""
    pytest.importorskip("ioh")
    options = {"n_var": {"sweep": [2, 3]}, "instance": {"sweep": [4, 9]}}
    spec = {"algorithms": {"a": "random-search"}, "budget": {"evaluations": 5}, "seeds": 2}
    problem = {"type": "function", "function": "bbob-f15", "options": options}
    [index] = indexes(read_study(evoquay.run(spec | {"problem": problem}, tmp_path / "one").folder))
    runs = [(each["dimension"], run["instance"], run["seed"]) for each in index["scenarios"] for run in each["runs"]]
    assert (index["function_id"], index["suite"]) == (15, "BBOB")
    assert sorted(runs) == list(itertools.product([2, 3], [4, 9], [1, 2]))
    problem = {"type": "function", "function": {"sweep": ["sphere", "bbob-f21", "bbob-f1"]}}
    mixed = indexes(read_study(evoquay.run(spec | {"problem": problem}, tmp_path / "mixed").folder))
    assert [each["function_id"] for each in mixed] == [25, 21, 1]


def test_runs_without_a_feasible_plan_are_exported_as_the_worst(tmp_path):
    """Without them, a reader would count only the lucky runs. One random point is feasible half of the time."""
    iohinspector = pytest.importorskip("iohinspector", reason="the reader iohinspector is not installed")
    spec = function_spec(tmp_path, "return x[1], x[0]", "random-search", {"evaluations": 1}, constraints=1)
    study = read_study(evoquay.run(spec | {"seeds": 20}, tmp_path / "out").folder)
    export_files(tmp_path / "ioh", iohanalyzer_files(study))
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "ioh"))
    table = manager.load(monotonic=False, include_meta_data=True).sort("instance")
    assert [value > 1e308 for value in table["raw_y"]] == [each.status != "done" for each in study.records]
    assert {each.status for each in study.records} == {"done", "infeasible"}
