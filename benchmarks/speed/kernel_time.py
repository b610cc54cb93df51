"""How long a search spends in compiled kernels."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import perf_counter
from typing import Any
from unittest.mock import patch

from numba.extending import is_jitted


@contextmanager
def timed_kernels() -> Iterator[list[float]]:
    """Gives a list that receives the seconds of each call of a kernel, numba's unpacking of the arguments included.

    Only kernels that have already run are timed, so warm up first.
    """
    durations: list[float] = []

    def timed(kernel: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            started = perf_counter()
            answer = kernel(*arguments)
            durations.append(perf_counter() - started)
            return answer

        return call

    with ExitStack() as patches:
        for module in [module for name, module in sys.modules.items() if name.startswith("evoquay.")]:
            for name, value in list(vars(module).items()):
                # Helpers run only inside kernels, and lack `nogil`.
                if is_jitted(value) and value.targetoptions.get("nogil") and value.signatures:
                    patches.enter_context(patch.object(module, name, timed(value)))
        yield durations
