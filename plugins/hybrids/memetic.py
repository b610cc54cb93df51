"""Local search inside any algorithm."""

from typing import Annotated, Any, Literal

from pydantic import Field

from evoquay.core import Algorithm, Case, Context, Evaluator, Improver, Search, check_improver


class Memetic(Algorithm):
    """Any local search inside any algorithm: it improves the best of each batch that the algorithm scores."""

    usual_names = {"share": "fraction"}

    algorithm: Algorithm
    """The algorithm."""
    improve: Improver
    """The local search."""
    share: Annotated[float, Field(gt=0, le=1)] = 1.0
    """The share of each batch that is improved; at least its best genome."""
    learning: Literal["lamarckian", "baldwinian"] = "lamarckian"
    """Whether a genome takes over what the search finds, or only its score. A tree can only take the score."""

    def check(self, case: Case) -> list[Evaluator[Any]]:
        evaluators = self.algorithm.check(case)
        for evaluator in evaluators:
            check_improver(self.improve, evaluator)
        return evaluators

    def start(self, context: Context) -> Search[Any]:
        return self.algorithm.start(context.improving(self.improve, self.share, self.learning == "lamarckian"))
