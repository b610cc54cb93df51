"""The scaffold is an author's first step, so it must work as written."""

import json
import os
import subprocess
import sys

import pytest

import evoquay
from evoquay.core.cli.scaffolding import PLUGIN_KINDS, plugin_files, write_plugin
from support import cli, cli_process, refusal, write


@pytest.mark.slow
def test_a_new_plugin_installs_and_is_found(tmp_path):
    """A second `new` would overwrite the author's work."""
    assert cli("new", "plugin", tmp_path / "My Ops").returncode == 0
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation", "--target"]
    subprocess.run([*install, tmp_path / "site", tmp_path / "My Ops"], check=True, capture_output=True)
    schema = json.loads(cli_process("schema", env={"PYTHONPATH": str(tmp_path / "site")}).stdout)
    assert "mutation.my-ops-rotate" in schema["$defs"]
    assert cli("new", "plugin", tmp_path / "My Ops").returncode == 2


@pytest.mark.parametrize("kind", PLUGIN_KINDS)
@pytest.mark.slow
def test_each_kind_passes_its_own_tests_and_runs_its_example(kind, tmp_path):
    """It is installed by hand, which saves seconds. `describe` gets the name that its README gives."""
    write_plugin(folder := tmp_path / "my-ops", kind)
    write(folder / "src/my_ops-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: my-ops\nVersion: 1\n")
    write(folder / "src/my_ops-1.dist-info/entry_points.txt", "[evoquay]\nmy_ops = my_ops\n")
    script = f"""
import evoquay, pytest
from evoquay.core.cli import application
application()(["describe", "my-ops-{PLUGIN_KINDS[kind].part}"], standalone_mode=False)
evoquay.run("example.yaml", "out", overrides={{"budget.evaluations": 300, "seeds": 1}})
raise SystemExit(pytest.main(["-q", "tests"]))
"""
    environment = os.environ | {"PYTHONPATH": str(folder / "src"), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert set(evoquay.Results(folder / "out").runs().status) == {"done"}


def test_a_kind_may_be_named_as_the_catalogue_names_it():
    assert plugin_files("mine", "improver") == plugin_files("mine", "local-search")


def test_an_unknown_kind_writes_nothing(tmp_path):
    assert "did you mean 'crossover'" in refusal(write_plugin, tmp_path / "mine", "crosover")
    assert not (tmp_path / "mine").exists()
