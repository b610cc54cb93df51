"""CP-SAT as an algorithm, on an evaluator's exact model."""

from collections.abc import Sequence
from typing import Any, Literal

from evoquay.core import (
    Case,
    Context,
    Evaluator,
    ExactModel,
    HasExactModel,
    Population,
    Search,
    Solution,
    Solver,
    require_extra,
)
from evoquay.operators import run_cp_sat

_RANDOM_HINTS = 8


class CpSat(Solver):
    """Google's CP-SAT on the evaluator's exact model, on one core. Reports its bound, and a proof if it has one.

    100,000 evaluations buy one second of CP-SAT's deterministic time.
    """

    handles_fronts = True

    search: Literal["single", "portfolio"] = "single"
    """CP-SAT's search strategy.

    `single` is CP-SAT's one-thread search, the quickest to prove. `portfolio` takes turns among all its strategies on
    that thread, neighbourhood searches included, and finds better plans for large instances.
    """

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        model = _model_of(evaluator)
        if model is None:
            return "needs an evaluator with an exact model"
        reason = model.objection()
        return reason and f"cannot take {evaluator.case.name}: {reason}"

    def check(self, case: Case) -> list[Evaluator[Any]]:
        require_extra("ortools", "exact")
        return super().check(case)

    def start(self, context: Context) -> "_Search":
        import ortools.sat.python.cp_model  # noqa: F401  (loaded before the clock starts)

        return _Search(self, context.using(self.evaluator).without_improvers())


def _model_of(evaluator: Evaluator[Any]) -> ExactModel | None:
    offered = evaluator.offering(HasExactModel)
    return offered.exact_model() if offered else None


class _Search(Search[CpSat]):
    """The running CP-SAT search, which solves one round of the model in each generation."""

    def __init__(self, settings: CpSat, context: Context) -> None:
        super().__init__(settings, context)
        self._arrivals: list[Solution] = []
        self._hint: Population | None = None
        self._round = 0

    def adopt(self, solutions: Sequence[Solution]) -> None:
        if self._hint is None:  # later ones are of no use
            self._arrivals += solutions

    def advance(self) -> None:
        context = self.context
        model = _model_of(context.evaluator)
        assert model is not None
        if self._hint is None:
            # Also the answer if the solver finds nothing in time.
            known = context.encode(self._arrivals)
            size = len(known) + max(_RANDOM_HINTS, len(context.evaluator.seeds(context.rng)))
            self._hint = context.evaluate(context.fill(known, size, seeded=True)).best()
        context.allow(1)
        found, bound = run_cp_sat(
            model.build(self._round, self._hint.genomes[0]),
            model.genome,
            context,
            share=1 / (model.rounds - self._round),
            parameters={"interleave_search": self.settings.search == "portfolio"},
        )
        self._hint = found or self._hint
        if bound is not None and (proven := model.cost_bound(bound)) is not None:
            context.prove(proven)
        self._round += 1
        self.finished = self._round == model.rounds
