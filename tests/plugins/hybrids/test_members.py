"""What hybrids ask of the algorithms inside them."""

import numpy as np
import pytest

import evoquay
from evoquay.core.contracts.algorithm import Algorithm
from evoquay.core.testing import AlgorithmContract
from evoquay.core.testing.contract import context_for
from support import CLASSIC, write

BOWL = lambda x: x @ x, [(-1, 1)] * 2


def test_a_stage_of_so_many_evaluations_needs_no_share():
    stages = [{"algorithm": "random-search", "evaluations": 10}, {"algorithm": "de", "share": 1}]
    assert evoquay.minimize(*BOWL, algorithm={"type": "relay", "stages": stages}, evaluations=99).evaluations == 99


def test_restarts_without_a_stall_rule_come_at_even_shares():
    """A descent ends at the optimum, so only a new attempt scores a point far from it."""
    algorithm = {"type": "restarts", "algorithm": "cma-es", "share": 0.5, "stall": None}
    values = evoquay.minimize(*BOWL, algorithm=algorithm, evaluations=400).history.value
    assert values[180:200].max() < 1e-3 < values[200:210].max()


def test_gomea_keeps_what_a_local_search_finds():
    """It mixes keys, so those must follow the improved genomes."""
    contract = AlgorithmContract()
    contract.problem, memetic = CLASSIC["qap"], {"type": "memetic", "algorithm": "gomea", "improve": "descent"}
    case, evaluator = contract._cases[0], contract._built(Algorithm, "gomea").evaluator
    context = context_for(case, evaluator, 10**6)
    search = contract._built(Algorithm, "gomea").start(context.improving(contract._built(Algorithm, memetic).improve))
    search.step()
    search._mix(pool := search._pools[0])
    assert np.array_equal(context.space.from_keys(pool.keys), pool.members.genomes)


def test_an_evolve_that_returns_nothing_fails_the_run(tmp_path):
    """It would otherwise pass for a random search."""
    plugin = """
        from evoquay import PopulationSearch, Solver, hookimpl
        class Forgetful(PopulationSearch):
            def evolve(self, population):
                self.context.evaluate(population.genomes)
        class Mine(Solver):
            def start(self, context):
                return Forgetful(self, context, 5)
        @hookimpl
        def evoquay_parts():
            return {"mine": Mine}
    """
    with pytest.raises(evoquay.RunError, match="must return a Population, not NoneType"):
        evoquay.minimize(*BOWL, algorithm="mine", plugins=[write(tmp_path / "mine.py", plugin)], evaluations=50)
