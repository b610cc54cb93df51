"""Compiling with numba: a cache that cannot go stale, and a clock that stands still meanwhile."""

import hashlib
import inspect
import logging
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from evoquay.core import cache_folder, pause_clocks, resume_clocks

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("evoquay")
_HOLDS_COMPILED_CODE = re.compile(rb"@kernel|@helper|jit\b|NamedTuple")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is compiled once, and kept until its sources change."""
    source = Path(inspect.getfile(function))
    shared_setting = numba.config.CACHE_DIR
    # numba watches the function's own file alone, and would miss a change in a helper elsewhere.
    numba.config.CACHE_DIR = str(_cache_for(source.parent))
    try:
        return cast(Function, numba.njit(cache=source.is_file(), nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = shared_setting


def helper(function: Function) -> Function:
    """Compile a function into each kernel that calls it.

    It counts no references, so arrays pass for free; in return it can neither make nor return one.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, numba.njit(forceinline=True, **options)(function))


@cache
def _cache_for(folder: Path) -> Path:
    digest = hashlib.sha256(repr(numba.config.BOUNDSCHECK).encode())
    for path in sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        if path.is_file() and _HOLDS_COMPILED_CODE.search(code := path.read_bytes()):
            digest.update(code)
    return cache_folder() / "kernels" / digest.hexdigest()[:16]


class _Loading(event.Listener):  # type: ignore[misc]
    """numba holds its lock while it compiles or reads its cache, for anybody's function."""

    def on_start(self, _: Any) -> None:
        pause_clocks()

    def on_end(self, _: Any) -> None:
        resume_clocks()


class _Compiling(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].stats.cache_path:
            _log.info("Compiling kernels with numba. This can take half a minute, once, and is not search time.")

    def on_end(self, ended: Any) -> None:
        """Refuse now what would corrupt memory later."""
        dispatcher = ended.data["dispatcher"]
        if dispatcher.targetoptions.get("_nrt") is False:
            for signature in dispatcher.nopython_signatures:
                if "array" in str(signature.return_type):
                    raise TypeError(f"the helper {dispatcher.__name__} returns an array; let it fill one instead")


event.register("numba:compiler_lock", _Loading())
event.register("numba:compile", _Compiling())
