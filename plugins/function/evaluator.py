"""The evaluator of the problem `function`."""

from typing import Any

import numpy as np

from evoquay.core import Evaluator, FailedEvaluation, Floats, Genomes, Plan, Representation, Scores
from evoquay.plugins.function.functions import Function, Unfinished, UsersFunction
from evoquay.representations import Reals


class FunctionEvaluator(Evaluator[Function]):
    """The genome is the function's argument."""

    problems = ("function",)

    def representation(self) -> Representation:
        return self.instance.space

    @property
    def is_divisible(self) -> bool:
        return not (isinstance(self.instance, UsersFunction) and self.instance.takes_batches)

    def evaluate(self, genomes: Genomes) -> Scores:
        try:
            return self._scores(self.instance.outputs(genomes))
        except Unfinished as stop:
            suspects = 1 if self.is_divisible else len(genomes)
            raise FailedEvaluation(self._scores(stop.outputs), suspects) from stop.__cause__

    def decode(self, genome: Any) -> Plan:
        return {"x": genome.tolist()}

    def encode(self, plan: Plan) -> Any:
        return np.array(plan["x"], np.float64 if isinstance(self.space, Reals) else np.int64)

    def _scores(self, outputs: Floats) -> Scores:
        values, violation = self.instance.values_and_violation(outputs)
        return Scores(self.chosen_columns(self.instance.objectives, values), violation)
