import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoquay
from evoquay import Choices, Permutation, Population, Product, Reals, Tree
from evoquay.operators.crossover.composite import PerPartCrossover
from evoquay.operators.crossover.joint import WholeGeneCrossover
from evoquay.operators.crossover.permutations import BlockCrossover
from evoquay.operators.crossover.trees import SubtreeCrossover
from evoquay.operators.crossover.vectors import UniformCrossover
from evoquay.operators.mutation.composite import PerPartMutation
from evoquay.operators.mutation.joint import ShuffleRedraw
from evoquay.operators.mutation.permutations import Insert, Inversion, Swap
from evoquay.operators.replacement import Family, Generational
from evoquay.operators.selection import RandomPairs, Tournament
from support import registry

generators = st.integers(0, 10**6).map(np.random.default_rng)
lengths = st.integers(2, 15)


def scored(*costs):
    return Population(np.array(costs)[:, None], np.array(costs, float)[:, None], np.zeros(len(costs)))


def mutant_of_identity(mutation, length, rng):
    [mutant] = mutation.mutants(np.arange(length)[None], Permutation(length), rng)
    changed = np.flatnonzero(mutant != np.arange(length))
    return mutant[changed[0] : changed[-1] + 1].tolist(), list(range(changed[0], changed[-1] + 1))


@given(lengths, generators)
def test_each_mutation_of_an_order_does_what_its_name_says(length, rng):
    """From the first change to the last, a swap trades the ends, an insertion rotates by one, and an inversion
    reverses.
    """
    after, before = mutant_of_identity(Swap(), length, rng)
    assert after == [before[-1], *before[1:-1], before[0]]
    after, before = mutant_of_identity(Insert(), length, rng)
    assert after in (before[1:] + before[:1], before[-1:] + before[:-1])
    after, before = mutant_of_identity(Inversion(), length, rng)
    assert after == before[::-1]


@given(lengths, generators)
def test_block_crossover_puts_a_block_at_an_end_and_the_rest_in_the_others_order(length, rng):
    """The mother counts up and the father down, so her block rises in steps of 1 and his rest falls."""
    mother, father = np.arange(length)[None], np.arange(length)[None, ::-1]
    [child], _ = BlockCrossover().children(mother, father, Permutation(length), rng)

    def is_block_then_rest(block, rest):
        return (np.diff(block) == 1).all() and (np.diff(rest) < 0).all()

    assert any(
        is_block_then_rest(child[:cut], child[cut:]) or is_block_then_rest(child[cut:], child[:cut])
        for cut in range(length + 1)
    )


@given(lengths, generators)
def test_whole_genes_carry_their_attributes_with_them(length, rng):
    """The stretch that stays in place is the mother's, attributes and all; the rest is the father's."""
    space = Product(order=Permutation(length), side=Choices([2] * length))
    mothers, fathers = space.sample(1, rng), space.sample(1, rng)
    mothers["side"], fathers["side"] = 0, 1
    [child], _ = WholeGeneCrossover().children(mothers, fathers, space, rng)
    kept = np.flatnonzero(child["side"][child["order"]] == 0)
    assert (np.diff(kept) == 1).all() and (child["order"][kept] == mothers["order"][0, kept]).all()
    assert np.delete(child["order"], kept).tolist() == [item for item in fathers["order"][0] if child["side"][item]]


@given(lengths, generators)
def test_the_shuffled_stretch_and_no_other_gets_new_attributes(length, rng):
    """Sizes start at 0 and the order as 0, 1, 2, so new sizes mark the stretch. It has two different ends."""
    space = Product(order=Permutation(length), size=Reals([0] * length, [1] * length))
    parent = space.join(order=np.arange(length)[None], size=np.zeros((1, length)))
    [mutant] = ShuffleRedraw().mutants(parent, space, rng)
    redrawn = np.flatnonzero(mutant["size"])
    assert len(redrawn) >= 2 and (np.diff(redrawn) == 1).all()
    assert set(np.flatnonzero(mutant["order"] != np.arange(length))) <= set(redrawn)


def test_parts_mutate_one_at_a_time_or_together():
    """A swap always changes an order, and 50 genomes all but surely draw each part. With `a` off, only `b` is left."""
    space, rng = Product(a=Permutation(5), b=Permutation(5)), np.random.default_rng(1)
    parents = space.sample(50, rng)

    def parts_changed(**settings):
        mutants = PerPartMutation(**settings).mutants(parents, space, rng)
        return {
            "".join(name for name in "ab" if (mutant[name] != parent[name]).any())
            for mutant, parent in zip(mutants, parents, strict=True)
        }

    assert (parts_changed(), parts_changed(together=True), parts_changed(parts={"a": None})) == (
        {"a", "b"},
        {"ab"},
        {"b"},
    )


def test_the_bias_of_uniform_crossover():
    """The mother is all ones, so the mean is her fraction of 10,000 genes. 0.02 is four standard deviations."""
    child, _ = UniformCrossover(bias=0.7).children(
        np.ones((100, 100), int), np.zeros((100, 100), int), Choices([2] * 100), np.random.default_rng(1)
    )
    assert child.mean() == pytest.approx(0.7, abs=0.02)


def test_trees_never_outgrow_their_limit():
    """Trading subtrees can deepen a tree in each of 30 generations. Some must be at the limit, or it was not tested."""
    space, rng = Tree(["x"], depth=4), np.random.default_rng(1)
    trees = space.sample(40, rng)
    for _ in range(30):
        trees = rng.permutation(np.concatenate(SubtreeCrossover().children(trees[:20], trees[20:], space, rng)))
    assert max(tree.depth for tree in trees) == 4


def test_a_tournament_of_seven_picks_the_expected_rank():
    """The least of 7 uniform draws has the mean 1/8."""
    ranks = np.random.default_rng(0).permutation(1000)
    assert ranks[Tournament(size=7).parents(ranks, 20_000, np.random.default_rng(1))].mean() == pytest.approx(
        125, rel=0.03
    )


@given(generators)
def test_everyone_enters_as_many_tournaments_as_anyone_else(rng):
    """Ten pairs from ten members: each competes twice, so the best wins twice and the worst never."""
    wins = np.bincount(Tournament().parents(np.arange(10), 10, rng), minlength=10)
    assert (wins[0], wins[-1], wins.max()) == (2, 0, 2)


def test_random_pairs_take_everyone_once():
    """Nine draws without replacement from nine members leave nobody out, whatever their rank."""
    assert sorted(RandomPairs().parents(np.arange(9), 9, np.random.default_rng(1))) == list(range(9))


def test_the_best_two_of_each_family_survive():
    """The families are {1, 9, 8, 2}, {20, 21, 23, 22} and, of the odd parent, {30, 29}, which has one survivor."""
    parents, offspring = scored(1, 9, 20, 21, 30), scored(8, 2, 23, 22, 29)
    assert Family().survivors(parents, parents, offspring).genomes.ravel().tolist() == [1, 2, 20, 21, 29]


def test_an_elite_takes_the_place_of_the_worst_offspring():
    """The best member, 1, stays, and the worst offspring, 9, makes room. 3 and 5 go although they beat the rest."""
    population, offspring = scored(5, 1, 3), scored(9, 7, 8)
    assert sorted(Generational(elite=1).survivors(population, population, offspring).genomes.ravel()) == [1, 7, 8]


def test_auto_takes_the_operators_that_a_representation_names():
    """One is a built-in's name and one an object, whose mutants are all zeros."""

    class Zero(evoquay.Mutation):
        def mutate(self, genomes, space, rng):
            return genomes * 0

    class Bits(evoquay.Choices):
        default_crossover, default_mutation = "two-point", Zero()

    crossover, mutation = (registry().part(kind, "auto").load()() for kind in ("crossover", "mutation"))
    space, ones = Bits([2] * 9), np.ones((20, 9), np.int64)
    children, _ = crossover.children(ones, 0 * ones, space, np.random.default_rng(1))
    assert (abs(np.diff(children)).sum(axis=1) <= 2).all() and not children.all()
    assert not mutation.mutants(ones, space, np.random.default_rng(1)).any()
    for unfit, cause in (("polynomial", "Reals"), ("auto", "unknown"), (Zero, "an instance")):
        Bits.default_mutation = unfit
        assert cause in mutation.objection(space)
    Bits.default_mutation = None
    assert "names no `default_mutation`" in mutation.objection(space)


def test_per_part_refuses_a_part_that_has_no_default_operator():
    """It would get `auto`, and fail in the middle of a run."""

    class Bare(Choices):
        default_mutation = default_crossover = None

    for each in (PerPartMutation, PerPartCrossover):
        assert "is set for bare" in each().objection(Product(bare=Bare([2])))


def test_whole_genes_can_keep_the_last_position():
    """Only then does the mother's last item bring its own crane."""
    space, order = Product(order=Permutation(3), crane=Choices([2] * 3)), np.tile([0, 1, 2], (200, 1))
    mothers, fathers = space.join(order=order, crane=0 * order), space.join(order=order[:, ::-1], crane=0 * order + 1)
    children, _ = WholeGeneCrossover().children(mothers, fathers, space, np.random.default_rng(1))
    assert (children["crane"][:, 2] == 0).any()
