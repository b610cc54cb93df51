"""The two ruin-and-recreate searches of Correcher and Alvarez-Valdes (2017, sections 4.4.1 and 4.4.2)."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from evoquay.core import Context, Ints, Population, Probability
from evoquay.operators import Slice, run_in_slices
from evoquay.plugins.terminal.berth.evaluators.placement import PlacementEvaluator
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, POSITION, START, Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.costs import total_cost, vessel_costs
from evoquay.plugins.terminal.berth.kernels.layout import load, save, unmoor
from evoquay.plugins.terminal.berth.kernels.mooring import Aim, hand_out_idle_cranes, moor_cheapest, own_aim
from evoquay.plugins.terminal.berth.search.clusters import ClusterKind, ClusterSearch
from evoquay.representations import kernel

_VESSELS_PER_CALL = 20_000


class _Attempt(NamedTuple):
    """One try at a cluster: the vessels to place again, in turn, and the start and position that the first aims for."""

    vessels: Ints
    earliest: int
    wish: int


class RuinAndRecreate(ClusterSearch):
    """Takes a costly cluster away and places it again, with path relinking over its numbers of cranes."""

    paths: Annotated[int, Field(ge=0, le=1000)] = 60
    """The number of relinking paths. Each changes a cluster's numbers of cranes, a vessel at a time, towards
    the fewest or the most that its vessels take, whichever costs less."""

    def attempts(self, evaluator: PlacementEvaluator, placement: Ints, cluster: Ints) -> list[_Attempt]:
        """Return the ways to place the cluster again: a single one, from the costliest vessel down."""
        vessels = cluster[np.argsort(-vessel_costs(evaluator.arrays, placement)[cluster], kind="stable")]
        return [
            _Attempt(vessels, int(evaluator.arrays.earliest[vessels[0]]), int(evaluator.arrays.desired[vessels[0]]))
        ]

    def replace(self, member: Population, placement: Ints, cluster: Ints, context: Context) -> Population | None:
        evaluator = context.evaluator
        assert isinstance(evaluator, PlacementEvaluator)
        best = _Best(placement.copy(), np.array([member.costs[0, 0]], np.int64))
        for attempt in self.attempts(evaluator, placement, cluster):
            own = placement[CRANES, attempt.vessels]
            fewest, most = evaluator.arrays.fewest[attempt.vessels], evaluator.arrays.most[attempt.vessels]
            _, with_fewest, with_most = _try_all(context, placement, attempt, np.array([own, fewest, most]), best)
            guide = fewest if with_fewest <= with_most else most
            _try_all(context, placement, attempt, self._relinking_steps(own, guide, context.rng), best)
        return evaluator.as_member(best.placement) if best.cost[0] < member.costs[0, 0] else None

    def _relinking_steps(self, own: Ints, guide: Ints, rng: np.random.Generator) -> Ints:
        """Return the distinct lists of cranes along the relinking paths.

        The first path follows the order of the vessels.
        """
        differing = np.flatnonzero(own != guide)
        turns = np.tile(np.arange(len(differing)), (self.paths, 1))
        turns[1:] = rng.permuted(turns[1:], axis=1)
        steps = np.arange(1, len(differing))[:: 1 + len(differing) // 100]
        switched = {row.tobytes(): row for path in turns for row in path < steps[:, None]}
        lists = np.tile(own, (len(switched), 1))
        if switched:
            lists[:, differing] = np.where(list(switched.values()), guide[differing], own[differing])
        return lists


class Pushing(RuinAndRecreate):
    """As `berth-ruin`, but first pushes one vessel off its place, to make room for the others of its cluster."""

    cluster: ClusterKind = "connected"
    """Which vessels form a cluster with a given one: those in its ideal place (`overlap`), those that touch it
    (`adjacent`), or all that are linked to it by touching (`connected`)."""
    selection: Probability = 0.5
    """The chance that a cluster is tried when its turn comes."""
    paths: Annotated[int, Field(ge=0, le=1000)] = 30
    """The number of relinking paths. Each changes a cluster's numbers of cranes, a vessel at a time, towards
    the fewest or the most that its vessels take, whichever costs less."""

    def attempts(self, evaluator: PlacementEvaluator, placement: Ints, cluster: Ints) -> list[_Attempt]:
        """Return the pushes to try: by the others' least, mean and greatest deviation, in time or along the quay."""
        start, position = placement[[START, POSITION], cluster[0]].tolist()
        waits = _least_mean_and_greatest((placement[START] - evaluator.arrays.earliest)[cluster[1:]])
        shifts = _least_mean_and_greatest(abs(placement[POSITION] - evaluator.arrays.desired)[cluster[1:]])
        aims = [(start + wait, position) for wait in waits]
        aims += [(start, position + sign * shift) for shift in shifts for sign in (1, -1)]
        return [_Attempt(cluster, earliest, wish) for earliest, wish in aims]

    def identity(self, centre: int, belongs: NDArray[np.bool_]) -> object:
        return centre


def _least_mean_and_greatest(deviations: Ints) -> list[int]:
    real = deviations[deviations > 0]
    return sorted({int(real.min()), round(real.mean()), int(real.max())}) if len(real) else []


class _Best(NamedTuple):
    placement: Ints
    cost: Ints


def _try_all(context: Context, placement: Ints, attempt: _Attempt, crane_lists: Ints, best: _Best) -> Ints:
    """Rebuild the plan with each list of cranes, and return the costs."""
    evaluator, costs, done = context.evaluator, np.empty(len(crane_lists), np.int64), 0
    assert isinstance(evaluator, PlacementEvaluator)

    def work(allowed: int) -> Slice:
        nonlocal done
        before, count = best.cost[0], min(allowed, len(costs) - done)
        rows, done = slice(done, done + count), done + count
        _recreate(evaluator.arrays, evaluator.layout, placement, attempt, crane_lists[rows], costs[rows], best)
        return Slice(count, evaluator.as_member(best.placement) if best.cost[0] < before else None)

    run_in_slices(context, 1 + _VESSELS_PER_CALL // len(attempt.vessels), work, until=lambda: done == len(costs))
    return costs


@kernel
def _recreate(
    terminal: TerminalArrays,
    layout: Layout,
    placement: Ints,
    attempt: _Attempt,
    crane_lists: Ints,
    costs: Ints,
    best: _Best,
) -> None:
    load(terminal, layout, placement)
    for row in range(len(crane_lists)):
        for vessel in attempt.vessels:
            unmoor(terminal, layout, vessel)
        for slot, vessel in enumerate(attempt.vessels):
            aim = own_aim(terminal, vessel)
            if slot == 0:
                aim = Aim(attempt.earliest, attempt.wish, aim.shift_cost, aim.change_cost)
            moor_cheapest(terminal, layout, vessel, crane_lists[row, slot], aim)
        hand_out_idle_cranes(terminal, layout, attempt.vessels)
        costs[row] = total_cost(terminal, layout)
        if costs[row] < best.cost[0]:
            best.cost[0] = costs[row]
            save(layout, best.placement)
