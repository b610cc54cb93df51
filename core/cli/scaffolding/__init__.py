"""The files that `evoquay new` writes."""

import keyword
import os
import re
import sys
from importlib.metadata import packages_distributions
from importlib.resources import files
from pathlib import Path
from string import Template

from evoquay.core.errors import InputError
from evoquay.core.files.writing import write_file

_TEMPLATES = Path(__file__).parent
_PLUGIN_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "example.yaml": "example.yaml",
    "module.py": "src/$module/__init__.py",
    "tests.py": "tests/test_$module.py",
}


def write_experiment(path: Path) -> None:
    """A commented spec that runs as it is."""
    _write_new(path, (_TEMPLATES / "experiment.yaml.template").read_text("utf-8"))


def write_call_list(path: Path) -> None:
    """The shipped week."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path} must end in .csv")
    _write_new(path, (files("evoquay.configs") / "instances" / "calls.csv").read_text("utf-8"))


def _write_new(path: Path, text: str) -> None:
    if os.path.lexists(path):
        raise InputError(f"{path} exists; choose another name")
    write_file(path, text)


def write_plugin(folder: Path) -> None:
    """A package named after the folder, with one mutation and its tests."""
    name = re.sub(r"[^a-z0-9]+", "-", folder.resolve().name.lower()).strip("-")
    module = name.replace("-", "_")
    if not module.isidentifier() or keyword.iskeyword(module):
        raise InputError(
            f"cannot name a package after {folder.resolve().name!r}; start with a letter, as in my-operators"
        )
    if module in sys.stdlib_module_names or module in ("evoquay", *packages_distributions()):
        raise InputError(f"a module called {module} exists already; choose another name")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists and is not an empty folder; choose another name")
    for template, target in _PLUGIN_FILES.items():
        text = (_TEMPLATES / "plugin" / f"{template}.template").read_text("utf-8")
        path, content = (Template(each).substitute(name=name, module=module) for each in (target, text))
        write_file(folder / path, content)
