"""A third party's plugin can add what `tune` and `design` do: a section, a marker, and an account of a study."""

import json
import sqlite3
import sys
from contextlib import closing

import jsonschema
import pytest

import evoquay
from evoquay.core.cli import run_command
from support import write

PLUGIN = """
    from pathlib import Path
    from evoquay import Account, InputError, Marker, Remark, Section, Settings, Workbench, open_dispatcher, hookimpl

    class Screening(Settings):
        keep: int

    class Twice(Marker):
        of: int

        def plain_value(self):
            return 2 * self.of

    class Screened(Account):
        kind: str = "screening"
        keep: int

        def sections(self):
            return {"Screening": [Remark(f"The best {self.keep} go on.")]}

    def check(bench):
        if (keep := bench.section("screening").keep) > len(bench.experiment.algorithms):
            raise InputError("there are too few algorithms")
        return f"it keeps {keep}"

    def screen(spec: str, folder: Path):
        bench = Workbench(spec)
        account = Screened(keep=bench.section("screening").keep, label="b", caveats=["It is a first look."])
        with open_dispatcher() as where:
            bench.run(bench.experiment, folder, where, account)

    @hookimpl
    def evoquay_commands():
        return {"screen": screen}

    @hookimpl
    def evoquay_sections():
        return {"screening": Section(Screening, "screen", check), "budget": Section(Screening, "screen")}

    @hookimpl
    def evoquay_markers():
        return {"twice": Twice}

    @hookimpl
    def evoquay_accounts():
        return {"screening": Screened}
"""
SPEC = {
    "problem": {"type": "function", "function": "sphere"},
    "algorithms": {"a": {"type": "de", "population": {"twice": {"of": 7}}}, "b": "de"},
    "budget": {"evaluations": 40},
    "screening": {"keep": 2},
}


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Install the plugin, and give a function that runs a command and returns its output."""
    write(tmp_path / "screening-1.dist-info" / "METADATA", "Metadata-Version: 2.1\nName: screening\nVersion: 1\n")
    write(tmp_path / "screening-1.dist-info" / "entry_points.txt", "[evoquay]\nscreening = screening_plugin\n")
    write(tmp_path / "screening_plugin.py", PLUGIN), write(tmp_path / "spec.yaml", json.dumps(SPEC))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)

    def output(*words):
        with pytest.raises(SystemExit):
            run_command(list(words))
        return capsys.readouterr().out

    yield output
    sys.modules.pop("screening_plugin", None)


def test_a_section_and_a_marker_are_validated(command):
    """The plugin also claims `budget`, which stays the core's."""
    assert "spec.yaml is valid: it keeps 2\n" in command("validate", "spec.yaml")
    mistakes = {
        "too few algorithms": {"screening.keep": 3},
        "should be a whole number": {"screening.keep": "all"},
        "screening": {"screning.keep": 1},
        "twice: of should be": {"algorithms.a.population.twice.of": "x"},
    }
    for message, overrides in mistakes.items():
        with pytest.raises(evoquay.InputError, match=message):
            evoquay.validate(SPEC, overrides=overrides)


def test_a_section_and_a_marker_are_in_the_schema(command):
    validator = jsonschema.Draft202012Validator(json.loads(command("schema")))
    assert validator.is_valid(SPEC)
    assert not validator.is_valid(SPEC | {"screening": {"keep": "all"}})


def test_a_local_file_can_add_them_too(tmp_path):
    assert evoquay.validate(SPEC | {"plugins": str(write(tmp_path / "mine.py", PLUGIN))}) == 2


def test_an_account_is_reported_and_its_kind_is_never_imported(command, tmp_path):
    """A kind that no plugin has registered costs the report only the plugin's own sections."""
    command("screen", "spec.yaml", "out")
    page = evoquay.Results("out").report().read_text("utf-8")
    assert "The best 2 go on." in page and "It is a first look." in page
    assert "b has a mean" in page and "population: 14" in page

    write(tmp_path / "stranger.py", "class Screened: pass")
    with closing(sqlite3.connect("out/results.sqlite")) as store, store:
        store.execute("UPDATE designs SET account = replace(account, 'screening', 'stranger:Screened')")
    page = evoquay.Results("out").report().read_text("utf-8")
    assert "no installed plugin can read" in page and "It is a first look." in page
    assert "The best 2 go on." not in page and "stranger" not in sys.modules
