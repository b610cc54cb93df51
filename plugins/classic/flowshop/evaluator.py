"""The genome of a flow shop."""

from typing import Any

import numpy as np

from evoquay.core import Evaluator, Floats, Genomes, Moves, Plan
from evoquay.plugins.classic.flowshop.insertion import insert_in_turn, insertions, makespans
from evoquay.plugins.classic.flowshop.instance import Shop
from evoquay.representations import Permutation


class OrderEvaluator(Evaluator[Shop]):
    """The genome is the order of the jobs. A move puts a job at another position, and its seed is NEH's order."""

    problems = ("flowshop",)

    def representation(self) -> Permutation:
        return Permutation(len(self.instance.jobs))

    def evaluate(self, genomes: Genomes) -> Floats:
        return makespans(self.instance.times, genomes)

    def decode(self, genome: Any) -> Plan:
        return {"order": (genome + 1).tolist()}

    def encode(self, plan: Plan) -> Any:
        return np.array(plan["order"], np.int64) - 1

    def seeds(self, rng: np.random.Generator) -> Genomes:
        order = np.argsort(-self.instance.times.sum(axis=1), kind="stable")
        insert_in_turn(self.compiled_moves().data, order)
        return order[None]

    def compiled_moves(self) -> Moves:
        return insertions(self.instance.times)

    def lower_bound(self) -> float:
        """Taillard's (1993): the longest job, or a machine's load with the least time before and after it."""
        times = self.instance.times
        before, after = times.cumsum(axis=1) - times, times[:, ::-1].cumsum(axis=1)[:, ::-1] - times
        bound = max(times.sum(axis=1).max(), (before.min(axis=0) + times.sum(axis=0) + after.min(axis=0)).max())
        return float(bound if (times % 1 == 0).all() else bound * (1 - 1e-12))
