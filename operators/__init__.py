"""Selection, crossover, mutation, replacement and local search that fit any problem."""

from evoquay.core import Crossover, Improver, Lazy, Mutation, Replacement, Selection, hookimpl
from evoquay.operators.annealer import Annealer
from evoquay.operators.exact import run_cp_sat

__all__ = ["Annealer", "run_cp_sat"]


@hookimpl(specname="evoquay_parts")
def evoquay_selections() -> dict[str, Lazy]:
    targets = {"tournament": "selection:Tournament", "random-pairs": "selection:RandomPairs"}
    return Lazy.all_of(Selection, __name__, targets)


@hookimpl(specname="evoquay_parts")
def evoquay_crossovers() -> dict[str, Lazy]:
    targets = {
        "auto": "composite:AutoCrossover",
        "per-part": "composite:PerPartCrossover",
        "pmx": "permutations:PartiallyMapped",
        "order": "permutations:OrderCrossover",
        "block": "permutations:BlockCrossover",
        "uniform": "vectors:UniformCrossover",
        "two-point": "vectors:TwoPointCrossover",
        "sbx": "reals:SimulatedBinary",
        "subtree": "trees:SubtreeCrossover",
        "whole-genes": "joint:WholeGeneCrossover",
    }
    return Lazy.all_of(Crossover, __name__, targets)


@hookimpl(specname="evoquay_parts")
def evoquay_mutations() -> dict[str, Lazy]:
    targets = {
        "auto": "composite:AutoMutation",
        "per-part": "composite:PerPartMutation",
        "swap": "permutations:Swap",
        "insert": "permutations:Insert",
        "inversion": "permutations:Inversion",
        "redraw": "vectors:Redraw",
        "polynomial": "reals:Polynomial",
        "subtree": "trees:SubtreeMutation",
        "shuffle-redraw": "joint:ShuffleRedraw",
        "nudge": "joint:Nudge",
        "swap-redraw": "joint:SwapRedraw",
    }
    return Lazy.all_of(Mutation, __name__, targets)


@hookimpl(specname="evoquay_parts")
def evoquay_replacements() -> dict[str, Lazy]:
    targets = {
        "generational": "replacement:Generational",
        "fittest": "replacement:Fittest",
        "family": "replacement:Family",
    }
    return Lazy.all_of(Replacement, __name__, targets)


@hookimpl(specname="evoquay_parts")
def evoquay_improvers() -> dict[str, Lazy]:
    targets = {
        "swap-search": "swap_search:SwapSearch",
        "hill-climb": "hill_climb:HillClimb",
        "reinsertion": "reinsertion:Reinsertion",
        "archive-annealing": "archive_annealing:ArchiveAnnealing",
    }
    return Lazy.all_of(Improver, __name__, targets)
