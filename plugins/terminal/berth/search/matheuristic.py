"""The matheuristic of Correcher and Alvarez-Valdes (2017, section 4.4.3), on CP-SAT."""

from typing import Annotated, Any

from pydantic import Field

from evoquay.core import Context, Count, Evaluator, Ints, Population, require_extra
from evoquay.operators import run_cp_sat
from evoquay.plugins.terminal.berth.evaluators.placement import PlacementEvaluator
from evoquay.plugins.terminal.berth.search.clusters import ClusterSearch
from evoquay.plugins.terminal.berth.search.exact import BerthModel


class Matheuristic(ClusterSearch):
    """Solves a costly cluster with CP-SAT, while the other vessels stay where they are."""

    tries: Count | None = 10
    """The search stops after this many clusters in a row bring no gain."""
    largest: Annotated[int, Field(ge=1, le=200)] = 15
    """The most vessels in a cluster that is solved. Larger clusters are passed over."""
    effort: Count = 10_000
    """The most evaluations to spend on one cluster. 100,000 are a second of CP-SAT's deterministic time."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        require_extra("ortools", "exact")
        import ortools.sat.python.cp_model  # noqa: F401  (loaded before the clock starts)

        return super().objection(evaluator)

    def admits(self, size: int) -> bool:
        return size <= self.largest

    def replace(self, member: Population, placement: Ints, cluster: Ints, context: Context) -> Population | None:
        assert isinstance(context.evaluator, PlacementEvaluator)
        context.allow(1)
        model = BerthModel(context.evaluator, cluster)
        # On models this small, the solver's preparations take longer than its search.
        lean = {
            "cp_model_probing_level": 0,
            "symmetry_level": 0,
            "linearization_level": 0,
            "max_presolve_iterations": 1,
        }
        found, _ = run_cp_sat(
            model.build(0, member.genomes[0]), model.genome, context, effort=self.effort, parameters=lean
        )
        return found if found and found.beats(member)[0] else None
