import pytest

import evoquay
from evoquay.core.spec.assembly import assemble
from evoquay.core.spec.document import read_document, shipped_configs


@pytest.mark.parametrize("name", shipped_configs())
def test_every_shipped_config_is_valid(name):
    assert len(assemble(read_document(name))) > 0


@pytest.mark.parametrize(
    "name", [pytest.param(each, marks=pytest.mark.slow) if "/" in each else each for each in shipped_configs()]
)
def test_every_shipped_config_runs_on_a_small_budget(name, tmp_path, monkeypatch):
    """Every algorithm of it runs on its first instance."""
    monkeypatch.chdir(tmp_path)
    document = read_document(name)
    for problem in document["problem"] if isinstance(document["problem"], list) else [document["problem"]]:
        if "instances" in problem:
            first = problem["instances"][0]
            problem["instances"] = [first | {"count": 1} if isinstance(first, dict) else first]
        if problem["type"] == "qcsp":
            problem["scenarios"] = 10
    for settings in document["algorithms"].values():
        if isinstance(settings, dict):
            settings.pop("budget", None)
    runs = evoquay.run(document, overrides={"budget": {"evaluations": 250}, "seeds": 1}).runs()
    assert (runs.status == "done").all(), runs.reason.tolist()
