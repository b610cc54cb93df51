"""pymoo's algorithms by name, found without importing them all."""

import importlib
import inspect
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from evoquay.core import unknown

_FOLDERS = "moo", "soo/nonconvex"
_HELPERS = "Survival", "Selection", "Output", "Termination", "Mating", "Normalization", "Dominator", "DM"
_CANNOT_RUN = {
    "DNSGA2": "it is for problems that change over time, and calls them itself; use NSGA2",
    "KGB": "it is for problems that change over time, and calls them itself; use NSGA2",
    "PINSGA2": "it stops to ask a person to rank solutions; use RNSGA2, with `ref_points`",
    "Optuna": "it needs pymoo's named variables; use the algorithm `bayesian`",
}
_OURS_TO_SET = {"self", "seed", "termination", "output", "display", "callback", "archive", "evaluator", "verbose"}


def algorithm_class(name: str) -> Any:
    """Find pymoo's class of this name, in which capitals and hyphens do not matter. Raises `ValueError`."""
    from pymoo.core.algorithm import Algorithm

    classes = _classes()
    for known, module in classes.items():
        if _simplified(known) == _simplified(name):
            if known in _CANNOT_RUN:
                raise ValueError(f"evoquay cannot run pymoo's {known}: {_CANNOT_RUN[known]}")
            try:
                found = getattr(importlib.import_module(module), known)
            except Exception as error:  # pymoo raises a plain one for a missing library
                raise ValueError(f"pymoo's {known} cannot be loaded: {error}") from None
            if issubclass(found, Algorithm):
                return found
    raise ValueError(unknown("algorithm of pymoo", name, classes))


def is_for_fronts(algorithm: type) -> bool:
    """Whether a pymoo algorithm takes several objectives."""
    return ".moo." in algorithm.__module__


def options_of(algorithm: type) -> set[str]:
    """Return the keywords that a pymoo algorithm takes, since pymoo itself lets a misspelt one pass."""
    constructors = (vars(each)["__init__"] for each in algorithm.__mro__[:-1] if "__init__" in vars(each))
    parameters = (each for constructor in constructors for each in inspect.signature(constructor).parameters.values())
    return {each.name for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)} - _OURS_TO_SET


@cache
def _classes() -> dict[str, str]:
    """Map the name of each algorithm to its module."""
    package = find_spec("pymoo")
    assert package and package.origin
    return {
        name: f"pymoo.algorithms.{folder.replace('/', '.')}.{file.stem}"
        for folder in _FOLDERS
        for file in sorted(Path(package.origin).with_name("algorithms").joinpath(folder).glob("*.py"))
        for name, bases in re.findall(r"^class (\w+)\((.+)\)", file.read_text("utf-8"), re.MULTILINE)
        if not name.endswith(_HELPERS) and bases != "InfillCriterion"
    }


def _simplified(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
