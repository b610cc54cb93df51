"""Spaces of genomes, and the tools for writing kernels over them."""

import importlib
from typing import TYPE_CHECKING, Any

from evoquay.core import Lazy, Representation, hookimpl

if TYPE_CHECKING:
    from evoquay.representations.deap_random import seeded_deap
    from evoquay.representations.kernels.jit import helper, kernel
    from evoquay.representations.kernels.streams import Stream, below, choose_step, random_stream, uniform
    from evoquay.representations.permutation import Permutation
    from evoquay.representations.product import Product
    from evoquay.representations.programs import Program, Programs, run_program
    from evoquay.representations.tree import Tree
    from evoquay.representations.variables import Categorical, Integer, Real
    from evoquay.representations.vectors import Choices, RandomKeys, Reals

__all__ = [
    "Categorical",
    "Choices",
    "Integer",
    "Permutation",
    "Product",
    "Program",
    "Programs",
    "RandomKeys",
    "Real",
    "Reals",
    "Stream",
    "Tree",
    "below",
    "choose_step",
    "helper",
    "kernel",
    "random_stream",
    "run_program",
    "seeded_deap",
    "uniform",
]
_MODULES = {
    "deap_random": ("seeded_deap",),
    "kernels.jit": ("helper", "kernel"),
    "permutation": ("Permutation",),
    "product": ("Product",),
    "programs": ("Program", "Programs", "run_program"),
    "kernels.streams": ("Stream", "below", "choose_step", "random_stream", "uniform"),
    "tree": ("Tree",),
    "variables": ("Categorical", "Integer", "Real"),
    "vectors": ("Choices", "RandomKeys", "Reals"),
}


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    return Lazy.all_of(
        Representation,
        __name__,
        {
            "permutation": "permutation:Permutation",
            "choices": "vectors:Choices",
            "random-keys": "vectors:RandomKeys",
            "reals": "vectors:Reals",
            "tree": "tree:Tree",
            "product": "product:Product",
        },
    )


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import on first use, so that listing parts does not load numba."""
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
