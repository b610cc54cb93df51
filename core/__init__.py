"""The engine. The names in `offered` load on first use, so that a worker which only calls a function starts quickly."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from evoquay.core.offered import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        if name == "__all__" or not name.startswith("_"):
            offered = importlib.import_module("evoquay.core.offered")
            if name == "__all__":
                return [each for each in offered.__all__ if each not in offered.UNPROMISED]
            if name in offered.__all__:
                return getattr(offered, name)
            compat = importlib.import_module("evoquay.core.compat")
            if name in compat.MOVED:
                return compat.moved(name)
        raise AttributeError(f"module 'evoquay.core' has no attribute {name!r}")
