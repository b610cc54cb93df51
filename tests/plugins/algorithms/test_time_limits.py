"""Long set-ups and steps give way to a limit of seconds. The clock is a made-up one, which the work itself moves."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.optimize

import evoquay as eq
from evoquay.core.contracts import clock
from evoquay.plugins.algorithms.model_based import gomea
from evoquay.plugins.classic.flowshop import evaluator as flowshop
from evoquay.representations import Reals
from support import refusal, write


@pytest.fixture
def take_a_second(monkeypatch):
    """Time stands still, but for a second in each call of the function that this is given. Returns those calls."""
    calls = []
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: float(len(calls))))

    def slow_down(owner, name):
        real = getattr(owner, name)

        def slow(*given, **named):
            result = real(*given, **named)  # compiling pauses the clock
            calls.append(given)
            return result

        monkeypatch.setattr(owner, name, slow)
        return calls

    return slow_down


def coupled(x):
    return ((x - 0.5) ** 2).sum() + x[0] * x[1]


@pytest.fixture
def shop(tmp_path, monkeypatch):
    """30 jobs, which NEH takes three at a time."""
    monkeypatch.setattr(flowshop, "_OPERATIONS_AT_ONCE", 3 * 30 * 8)
    rows = np.random.default_rng(0).integers(1, 50, (8, 30))
    return write(tmp_path / "shop.txt", "\n".join(["30 8", *(" ".join(map(str, row)) for row in rows)]))


@pytest.mark.parametrize("algorithm", ["default", {"type": "ga", "seeded": True}, {"type": "brkga", "seeded": True}])
def test_neh_stops_when_the_time_is_up_and_still_gives_a_plan(algorithm, shop, take_a_second):
    calls = take_a_second(flowshop, "insert_in_turn")
    result = eq.solve("flowshop", shop, algorithm, seconds=2.5)
    assert len(calls) == 3
    assert sorted(result.plan["order"]) == list(range(1, 31))


def test_neh_in_pieces_gives_the_order_of_neh_at_once(shop, monkeypatch):
    in_pieces = eq.solve("flowshop", shop, evaluations=1).plan["order"]
    monkeypatch.setattr(flowshop, "_OPERATIONS_AT_ONCE", 10**9)
    assert eq.solve("flowshop", shop, evaluations=1).plan["order"] == in_pieces


@pytest.mark.parametrize("algorithm", ["ga", "nsga2", "moead", "dde"])
def test_the_crossover_of_long_genomes_gives_way(algorithm, take_a_second):
    """Five genomes of 100,000 reals make a piece, so a generation of 30 has at least three."""
    calls = take_a_second(eq.Crossover, "children")
    settings = {"type": algorithm, "population": 30, "crossover_rate": 1}
    eq.minimize(coupled, eq.Real(0, 1, size=100_000), algorithm=settings, seconds=0.5)
    assert [len(mothers) for _, mothers, *_ in calls] == [5]


def test_learning_the_linkage_gives_way():
    """It compares every two of the 4 values of a gene, and asks for the time before each."""
    space, checks = Reals(np.zeros(5), np.ones(5)), []
    rng = np.random.default_rng(0)
    gomea.linkage_tree(rng.random((9, 5)), space.key_kinds, rng, lambda: checks.append(1))
    assert len(checks) == 16


@pytest.mark.parametrize(
    "reals, seconds, method",
    [(1000, 1, "l-bfgs-b"), (1000, 100, "slsqp"), (100, 0.01, "slsqp"), (2001, 10**6, "l-bfgs-b")],
)
def test_slsqp_begins_no_step_that_would_overrun_the_limit(reals, seconds, method, take_a_second, monkeypatch):
    """A step takes seconds in 1,000 reals, and milliseconds in 100."""
    methods = set()
    monkeypatch.setattr(scipy.optimize, "minimize", lambda *_, method, **__: methods.add(method))
    eq.minimize(coupled, [(0, 1)] * reals, algorithm="scipy", seconds=seconds)
    assert methods == {method}


@pytest.mark.parametrize(
    "algorithm",
    [
        "surrogate-cma-es",
        {"type": "cma-es", "diagonal": False},
        {"type": "scipy", "method": "powell"},
        {"type": "scipy", "method": "nelder-mead"},
        {"type": "pymoo", "algorithm": "CMAES"},
    ],
    ids=str,
)
def test_an_algorithm_with_a_square_matrix_refuses_too_many_genes(algorithm):
    assert "square matrix" in refusal(eq.minimize, coupled, eq.Real(0, 1, size=10_001), algorithm=algorithm)


def test_lshade_starts_with_few_members_if_they_are_long():
    """Two million genes are 20 members. Eighteen members for each gene would take over a terabyte."""
    found = eq.minimize(coupled, eq.Real(0, 1, size=100_000), algorithm="lshade", generations=1)
    assert found.evaluations == 20
