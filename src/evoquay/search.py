"""For plugin authors: algorithms, operators and local searches."""

from evoquay.core import (
    Algorithm,
    Context,
    Crossover,
    Floats,
    Genomes,
    Ints,
    LocalSearch,
    Mutation,
    Population,
    PopulationSearch,
    Replacement,
    Search,
    Selection,
    Solution,
    Solver,
    Stop,
    check_improver,
)
from evoquay.core.api import Result
from evoquay.operators import Annealer, Slice, run_cp_sat, run_in_slices

__all__ = [
    "Algorithm",
    "Annealer",
    "Context",
    "Crossover",
    "Floats",
    "Genomes",
    "Ints",
    "LocalSearch",
    "Mutation",
    "Population",
    "PopulationSearch",
    "Replacement",
    "Result",
    "Search",
    "Selection",
    "Slice",
    "Solution",
    "Solver",
    "Stop",
    "check_improver",
    "run_cp_sat",
    "run_in_slices",
]
