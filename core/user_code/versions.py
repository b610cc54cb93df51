"""The versions of what runs in this process."""

import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, entry_points, version

_LIBRARIES = ("evoquay", "numpy", "numba", "deap", "pymoo", "moocore", "ortools", "scipy")


@cache
def versions() -> dict[str, str]:
    """Return the versions of Python, the libraries and the installed plugins, as of this process's first call."""
    found = {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found | {each.dist.name: each.dist.version for each in entry_points(group="evoquay") if each.dist}
