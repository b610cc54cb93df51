"""The evaluator of the problem `function`."""

from typing import Any

import numpy as np

from evoquay.core import Evaluator, Genomes, Plan, Representation, Scores
from evoquay.plugins.function.functions import Function
from evoquay.representations import Reals


class FunctionEvaluator(Evaluator[Function]):
    """The genome is the function's argument."""

    problems = ("function",)

    def representation(self) -> Representation:
        return self.instance.space

    def evaluate(self, genomes: Genomes) -> Scores:
        values, violation = self.instance.values_and_violation(genomes)
        return Scores(self.chosen_columns(self.instance.objectives, values), violation)

    def decode(self, genome: Any) -> Plan:
        return {"x": genome.tolist()}

    def encode(self, plan: Plan) -> Any:
        return np.array(plan["x"], np.float64 if isinstance(self.space, Reals) else np.int64)
