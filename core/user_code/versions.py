"""The versions of what runs in this process."""

import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, entry_points, version

_LIBRARIES = ("evoquay", "numpy", "numba", "deap", "pymoo", "moocore", "ortools", "scipy")


@cache
def versions() -> dict[str, str]:
    """Python, the libraries and the installed plugins. An upgrade does not reach a process that is running."""
    found = {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found | {each.dist.name: each.dist.version for each in entry_points(group="evoquay") if each.dist}
