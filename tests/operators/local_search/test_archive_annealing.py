import math
from types import SimpleNamespace

import numpy as np
import pytest

from evoquay import Population, Reals
from evoquay.core import Solution
from evoquay.operators.local_search.archive_annealing import ArchiveAnnealing

EVALUATOR = object()


def on_the_front(*places):
    """A genome is a place on the front and a flaw, which adds to both costs."""
    return np.array([[place, 0.0] for place in places])


def scored(genomes, harm=1.0):
    place, flaw = genomes.T
    return Population(genomes, np.stack([place, 1 - place], axis=1) + harm * flaw[:, None], np.zeros(len(genomes)))


def walkers_by_step(temperature, harm, archived=()):
    """Where 4000 walkers stand before each of two steps, when every neighbour has the flaw."""
    seen = []

    def mutants(genomes, space, rng):
        seen.append(genomes)
        return np.stack([genomes[:, 0], np.ones(len(genomes))], axis=1)

    context = SimpleNamespace(
        rng=np.random.default_rng(1),
        space=Reals([0, 0], [1, 1]),
        evaluator=EVALUATOR,
        evaluate=lambda genomes: scored(genomes, harm),
        best=lambda: archived,
    )
    annealing = ArchiveAnnealing.model_construct(
        mutation=SimpleNamespace(mutants=mutants), chains=4000, hottest=temperature, coldest=temperature
    )
    annealing.improve(scored(on_the_front(0.2, 0.5, 0.8)), context)
    return seen


@pytest.mark.parametrize("harm", [1e-7, 0.1])
@pytest.mark.parametrize("temperature", [20, 1, 0.3, 0.001])
def test_a_dominated_step_grows_rarer_as_it_cools_whatever_its_size(temperature, harm):
    """All the steps are typical ones, for which AMOSA's chance is 1 / (1 + exp(1 / T))."""
    _, after_one_step = walkers_by_step(temperature, harm)
    chance = math.exp(-1 / temperature) / (1 + math.exp(-1 / temperature))
    assert after_one_step[:, 1].mean() == pytest.approx(chance, abs=0.02)


def test_walks_start_from_the_runs_front_and_first_from_its_ends():
    """The population has lost the plan at 0. The one at 1 is another evaluator's, whose genome means nothing here."""
    lost = scored(on_the_front(0, 1))
    starts, _ = walkers_by_step(1, 0.1, [Solution.of(EVALUATOR, lost, 0), Solution.of(object(), lost, 1)])
    assert starts[:2, 0].tolist() == [0, 0.8]
    assert set(starts[:, 0]) == {0, 0.2, 0.5, 0.8}
