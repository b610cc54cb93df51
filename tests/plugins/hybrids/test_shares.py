"""Hybrids divide what the budget counts. The clock is a made-up one, which only the members' work moves."""

import time

import pytest

import evoquay
from evoquay.core import Search, Solver
from evoquay.core.contracts.budget import Budget
from evoquay.core.engine.job import Job
from evoquay.core.engine.run import execute
from evoquay.plugins.hybrids.islands import Islands
from evoquay.plugins.hybrids.portfolio import Portfolio
from support import bound, case_of, write

NOW = [0.0]


class Guessing(Solver):
    """Each generation scores some random genomes, and takes a given time."""

    count: int
    seconds: float

    def start(self, context):
        return Guesses(self, context.using(self.evaluator))


class Guesses(Search):
    def advance(self):
        self.context.evaluate(self.context.space.sample(self.settings.count, self.context.rng))
        NOW[0] += self.settings.seconds

    def adopt(self, solutions):
        pass


@pytest.fixture
def credit(tmp_path, monkeypatch):
    """Runs a hybrid of a quick and a slow member. The shop has one job, so neither finds anything after the start."""
    case = case_of("flowshop", write(tmp_path / "shop.txt", "1 1\n5\n"))
    evaluator = bound("flowshop-order", case)
    monkeypatch.setattr(time, "perf_counter", lambda: NOW[0])

    def run(hybrid, budget, slow_seconds=0.05, **settings):
        quick = Guessing(evaluator=evaluator, count=4, seconds=0.01)
        slow = Guessing(evaluator=evaluator, count=1, seconds=slow_seconds)
        if hybrid is Portfolio:
            settings["exploration"] = 1.0
        algorithm = hybrid(members={"quick": quick, "slow": slow}, **settings)
        return execute(Job("", "hybrid", case, algorithm, Budget(**budget), seed=1)).credit

    return run


def share_of_the_slow(credit, unit):
    return credit["slow"][unit] / (credit["slow"][unit] + credit["quick"][unit])


@pytest.mark.parametrize("hybrid", [Portfolio, Islands])
def test_a_budget_of_seconds_is_shared_by_time(hybrid, credit):
    """With equal evaluations, the slow member would take 20 parts of the time in 21."""
    assert share_of_the_slow(credit(hybrid, {"seconds": 4}), "seconds") == pytest.approx(0.5, abs=0.03)


def test_islands_can_share_evaluations_under_any_budget(credit):
    spent = credit(Islands, {"seconds": 8}, share_by="evaluations")
    assert share_of_the_slow(spent, "evaluations") == pytest.approx(0.5, abs=0.03)


def test_a_portfolio_shares_a_budget_of_generations_by_turns(credit):
    """Fifty turns each, of 4 evaluations and of 1."""
    assert share_of_the_slow(credit(Portfolio, {"generations": 100}), "evaluations") == pytest.approx(0.2, abs=0.02)


@pytest.mark.parametrize("hybrid", [Portfolio, Islands])
def test_a_budget_of_evaluations_is_shared_whatever_the_clock_says(hybrid, credit):
    runs = [credit(hybrid, {"evaluations": 200, "seconds": 10**6}, seconds) for seconds in (0.001, 0.5)]
    assert [each["slow"]["evaluations"] for each in runs] == [100, 100]


def test_the_order_of_a_portfolios_mutations_does_not_choose_the_kind_of_annealing(tmp_path):
    """A generation of 16 chains takes 16 × 20 evaluations, and one over compiled moves a tenth of the budget."""
    shop = write(tmp_path / "shop.txt", "3 2\n3 1 2\n1 4 2\n")
    for mutations in (["auto", "insert"], ["insert", "auto"]):
        algorithm = {"type": "portfolio", "algorithm": "annealing", "mutations": mutations}
        assert evoquay.solve("flowshop", shop, algorithm, evaluations=16 + 4 * 320).generations == 5
