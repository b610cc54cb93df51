import numpy as np
import pytest
from deap import algorithms
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.moo.spea2 import SPEA2Survival
from pymoo.core.population import Population
from pymoo.core.problem import Problem

import evoquay
from evoquay.plugins.algorithms.model_based.distribution import Distribution
from evoquay.plugins.algorithms.multiobjective.strength import strongest
from support import INSTANCES, SHIP, function_spec


@given(st.integers(0, 10**6), st.integers(3, 60), st.integers(2, 4), st.sampled_from(["cloud", "front", "grid"]))
def test_the_compiled_spea2_survival_chooses_as_pymoos(seed, size, objectives, shape):
    """On a front all are non-dominated, and on a grid the distances tie as well."""
    costs = np.random.default_rng(seed).random((size, objectives))
    if shape != "cloud":
        costs = np.floor(costs * 8) if shape == "grid" else costs
        costs[:, -1] = -costs[:, :-1].sum(axis=1)
    theirs = SPEA2Survival().do(
        Problem(n_obj=objectives), Population.new(F=costs, X=np.arange(size)), n_survive=size // 2 + 1
    )
    rows, fitness = strongest(costs, size // 2 + 1)
    assert sorted(fitness[rows]) == pytest.approx(sorted(theirs.get("SPEA_F")))
    assert set(rows) == set(theirs.get("X")) or (shape == "cloud" and len(set(fitness)) < size)


@pytest.mark.parametrize("variation, name", [("and", "varAnd"), ("or", "varOr")])
def test_a_generation_of_the_ga_goes_through_deap(variation, name, monkeypatch):
    """Of four generations the first is drawn at random, and each of the other three is one call of DEAP."""
    calls, real = [], getattr(algorithms, name)
    monkeypatch.setattr(algorithms, name, lambda *arguments: calls.append(1) or real(*arguments))
    evoquay.solve("qcsp", SHIP, {"type": "ga", "variation": variation}, overrides={"budget.generations": 4})
    assert len(calls) == 3


@pytest.mark.parametrize(
    "algorithm",
    [
        "ga",
        "eda",
        "brkga",
        {"type": "brkga", "populations": 3, "population": 20, "migration_interval": 2},
        "de",
        "dde",
        "annealing",
        "ils",
        "spea2",
    ],
    ids=str,
)
def test_each_algorithm_learns(algorithm, tmp_path):
    """Forty coins: the best of 6000 random throws has about 9 tails."""
    spec = function_spec(
        tmp_path, "return x.sum(axis=1)", algorithm, {"evaluations": 6000}, variables={"choices": 40}, batch=True
    )
    assert evoquay.run(spec, tmp_path / "out").runs().value[0] <= 4


@pytest.mark.parametrize(
    "rules", [{}, {"local_update": "none", "evaporates": "all", "deposit": "generation-best", "greed": 0}]
)
def test_ants_do_better_with_their_trail_than_without(rules):
    """With β = 0 only the trail guides the ants, and with α = 0 as well they learn nothing from earlier walks."""

    def total(trail_weight):
        ants = {
            "type": "aco",
            "evaluator": "qcsp-sequence",
            "heuristic_weight": 0,
            "trail_weight": trail_weight,
        } | rules
        return sum(
            evoquay.solve("qcsp", INSTANCES / "panamax-1.txt", ants, evaluations=3000, seed=seed).objectives["makespan"]
            for seed in range(3)
        )

    assert total(1) < total(0)


def test_the_eda_never_draws_a_genome_twice_for_one_population(tmp_path):
    """Four bits make just 16 genomes, so each must come once. Only the best may return, for the final check."""
    body = (
        "assert f.__dict__.setdefault(x.tobytes(), []).append(1) or len(f.__dict__[x.tobytes()]) == 1 or "
        "x.sum() == 0\nreturn x.sum()"
    )
    spec = function_spec(
        tmp_path, body, {"type": "eda", "population": 16}, {"generations": 1}, variables={"choices": 4}
    )
    runs = evoquay.run(spec, tmp_path / "out").runs()
    assert (runs.status[0], runs.evaluations[0]) == ("done", 16)


def test_the_floor_keeps_every_choice_possible_and_no_other():
    """Floors of 1/6 leave the learnt choice a chance of 0.72 among three and 0.85 among two, so 0.78 on average. The
    second gene has no third choice to keep.
    """
    model = Distribution(np.array([3, 2]))
    for _ in range(60):
        model.learn(np.zeros((5, 2), int))
    drawn = model.sample(3000, np.random.default_rng(1))
    assert [set(column) for column in drawn.T] == [{0, 1, 2}, {0, 1}]
    assert (drawn == 0).mean() > 0.75
