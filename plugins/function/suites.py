"""Test problems by name: pymoo's, and BBOB's (Hansen, Finck, Ros and Auger, 2009) through IOHexperimenter."""

import re
from typing import Any

from evoquay.core import InputError, require_extra, unknown
from evoquay.plugins.function.pymoo_problems import PymooProblem
from evoquay.representations import MOST_VARIABLES

_BBOB_FUNCTIONS = 24
_BBOB_OPTIONS = {"n_var": 10, "instance": 1}
_SIZES = {"n_var", "n_obj", "k", "l", "m", "n"}  # pymoo makes arrays of these lengths at once
SUITES = {
    "bbob": [f"bbob-f{number + 1}" for number in range(_BBOB_FUNCTIONS)],
    "zdt": [f"zdt{number}" for number in (1, 2, 3, 4, 6)],
    "dtlz": [f"dtlz{number}" for number in range(1, 8)],
    "wfg": [f"wfg{number}" for number in range(1, 10)],
    "g": [f"g{number}" for number in range(1, 25)],
}


def named_problem(name: str, options: dict[str, Any]) -> PymooProblem:
    """Make the test problem of this name, or raise an `InputError`."""
    if name.startswith("bbob"):
        return PymooProblem(_bbob(name, options))
    from pymoo.problems import get_problem

    if re.fullmatch(r"wfg\d", name) and isinstance(options.get("n_obj", 3), int):  # pymoo has no defaults for these
        options = {"n_obj": 3, "n_var": 20 + max(4, 2 * (options.get("n_obj", 3) - 1))} | options
    for option in _SIZES & options.keys():
        if isinstance(options[option], int | float) and options[option] > MOST_VARIABLES:
            raise InputError(f"{option} is too large: a function takes at most {MOST_VARIABLES:,} variables in all")
    try:
        return PymooProblem(get_problem(name, **options))
    except Exception as error:
        advice = "A function of your own is written as file.py:name"
        raise InputError(f"pymoo cannot make the test problem {name!r}: {error} {advice}") from None


def _bbob(name: str, options: dict[str, Any]) -> Any:
    if name not in SUITES["bbob"]:
        raise InputError(f"BBOB's functions are bbob-f1 to bbob-f{_BBOB_FUNCTIONS}; all of them are `suite: bbob`")
    for option in options.keys() - _BBOB_OPTIONS.keys():
        raise InputError(unknown("option", option, _BBOB_OPTIONS))
    variables, instance = (_BBOB_OPTIONS | options).values()
    if not (type(variables) is type(instance) is int and 2 <= variables <= 640 and 1 <= instance <= 10**6):
        raise InputError("BBOB takes an `n_var` from 2 to 640, and an `instance` from 1")
    require_extra("ioh", "bbob")
    from evoquay.plugins.function.bbob import Bbob

    return Bbob(int(name.removeprefix("bbob-f")), instance, variables)
