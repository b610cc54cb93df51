import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evoquay
from evoquay.plugins.terminal.berth.kernels.costs import vessel_costs
from evoquay.plugins.terminal.berth.kernels.layout import clear, moor
from evoquay.plugins.terminal.berth.kernels.mooring import Aim, Leeway, cheapest_place
from evoquay.plugins.terminal.berth.kernels.packing import Packing, pack
from evoquay.plugins.terminal.berth.kernels.transplants import transplant
from evoquay.representations import random_stream
from support import TINY_TERMINAL, WEEK, bound, case_of, cli, second_opinion, write
from support.strategies import terminals

PROBLEMS = ["bacap", "bacasp"]


def evaluator_of(text, tmp_path, problem="bacap"):
    return bound("berth-placement", case_of(problem, write(tmp_path / "t.dat", text)))


def test_a_vessel_pushes_both_neighbours_as_in_the_worked_example(tmp_path):
    """The example of `squeezing.py`. All three end 2 from their wishes; without pushing, V waits 9 periods at 100."""
    evaluator = evaluator_of(
        "30 99 3 3\n10 0 99 1 100 0 5 1 1 9\n10 0 99 1 100 0 19 1 1 9\n8 0 99 1 100 0 15 1 1 9\n", tmp_path
    )
    terminal, layout = evaluator.arrays, evaluator.layout
    clear(terminal, layout)
    moor(terminal, layout, 0, 0, 5, 1)
    moor(terminal, layout, 1, 0, 19, 1)
    polite, pushy = (
        cheapest_place(terminal, layout, 2, Leeway(1, 1, False, each), Aim(0, 15, 1, 0), 10**6)
        for each in (False, True)
    )
    assert (polite.cost, polite.start) == (900, 9)
    assert (pushy.cost, pushy.start, pushy.position) == (6, 0, 13)
    assert sorted(layout.pushes[: pushy.pushes].tolist()) == [(0, 3), (1, 21)]


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=15)
@given(text=terminals(most_vessels=8))
def test_transplants_keep_a_plan_valid_and_never_make_it_dearer(problem, text, tmp_path):
    """The checker judges the placement as it stands, with no decoder to mend it."""
    evaluator, rng = evaluator_of(text, tmp_path, problem), np.random.default_rng(1)
    host, donor = evaluator.placements(evaluator.seeds(rng)[[0, 1]])
    before, room = vessel_costs(evaluator.arrays, host).sum(), np.zeros(host.shape[1], np.int64)
    change, _ = transplant(evaluator.arrays, evaluator.layout, host, donor, room, 99, random_stream(rng))
    columns = np.vstack([np.arange(1, host.shape[1] + 1), host, evaluator.first_cranes(host)]).T.tolist()
    rows = [dict(zip(("vessel", "start", "position", "cranes", "first_crane"), row, strict=True)) for row in columns]
    verdict = evaluator.case.problem.check(evaluator.instance, {"vessels": rows})
    assert not verdict.faults
    assert verdict.objectives["cost"] == before + change <= before


def test_transplants_take_the_cheaper_side_of_each_part(tmp_path):
    """Two pairs, far apart in time, each share one berth. Host and donor each have one pair in the good order."""
    pair = "10 {0} 999 0 5 0 1 1 1 2\n10 {0} 999 0 1 0 1 1 1 2\n"
    evaluator = evaluator_of(f"10 999 2 4\n{pair.format(0)}{pair.format(50)}", tmp_path)
    host, donor = (np.array([starts, [1] * 4, [1] * 4]) for starts in ([0, 2, 52, 50], [2, 0, 50, 52]))
    stream = random_stream(np.random.default_rng(1))
    assert transplant(evaluator.arrays, evaluator.layout, host, donor, np.zeros(4, np.int64), 99, stream)[0] == -8
    assert host[0].tolist() == [0, 2, 50, 52]


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(1, 4), st.integers(1, 3)), min_size=1, max_size=6))
def test_a_timetable_is_packed_exactly_if_trying_all_positions_finds_a_way(vessels):
    """On the shortest quay that holds the busiest moment, where there is least room for a mistake."""
    starts, stays, lengths = np.array(vessels).T.copy()
    ends = starts + stays
    quay = int(max(lengths[(starts <= time) & (time < ends)].sum() for time in starts))
    meet = [
        (i, j) for i, j in itertools.combinations(range(len(starts)), 2) if starts[i] < ends[j] and starts[j] < ends[i]
    ]

    def holds(at):
        return all(at[i] + lengths[i] <= at[j] or at[j] + lengths[j] <= at[i] for i, j in meet)

    packing = Packing.of(starts, ends, lengths, quay)
    if pack(packing, 10**6, random_stream(np.random.default_rng(1))):
        assert holds(packing.position)
        assert (packing.position + lengths).max() <= quay
    else:
        assert not any(map(holds, itertools.product(*(range(quay - each + 1) for each in lengths))))


@settings(max_examples=15)
@given(text=terminals(most_vessels=8))
def test_times_first_handles_any_terminal_without_desired_positions(text, tmp_path):
    """An invalid plan, or a miscounted cost, fails the final check and so the run."""
    head, *rows = text.splitlines()
    rows = [" ".join([*words[:3], "0", *words[4:]]) for words in map(str.split, rows)]
    path = write(tmp_path / "t.dat", "\n".join([head, *rows]) + "\n")
    search = {"type": "berth-annealing", "timetabling": 1, "steps": 30}
    result = evoquay.solve(
        "bacap", path, {"type": "polish", "evaluator": "berth-placement", "improve": search}, evaluations=1500
    )
    second_opinion(path, result.plan)
    assert result.objectives["cost"] == result.trace[-1].value


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=20)
@given(text=terminals(most_vessels=4))
def test_no_bound_lies_above_a_proven_optimum(problem, text, tmp_path):
    """It is told of a poor plan, so that nothing but the relaxation holds it down."""
    path = write(tmp_path / "t.dat", text)
    optimum, case = evoquay.solve(problem, path, "cp-sat", evaluations=10**6).objectives["cost"], case_of(problem, path)
    poor = evoquay.solve(problem, path, "random-search", evaluations=1).plan
    assert max(itertools.islice(case.problem.proven_bounds(case.instance, "cost", poor), 3)) <= optimum


def test_the_bound_proves_a_plan_optimal_and_the_command_says_so(tmp_path):
    """Both vessels want the same half of the quay, and the cheapest way out costs 50. Prices on that half show it."""
    done = cli(
        "solve",
        "bacap",
        write(tmp_path / "t.dat", TINY_TERMINAL),
        "--evaluations",
        40_000,
        "-o",
        "p.json",
        cwd=tmp_path,
    )
    assert "cost 50 (bound 50, gap 0" in done.stdout
    assert json.loads((tmp_path / "p.json").read_text())["optimal"] is True


def test_a_week_gets_a_bound_that_repeats_and_a_part_of_the_cost_gets_none():
    """Bounds are on the whole cost, so one would be wrong for the waiting alone."""
    first, second = (evoquay.solve("bacap", WEEK, evaluations=30_000) for _ in range(2))
    assert first.objectives["cost"] / 2 < first.bound == second.bound <= first.objectives["cost"]
    waiting = evoquay.solve(
        "bacap", WEEK, "brkga", evaluations=20_000, overrides={"problem.objectives": ["wait_cost"], "improve": None}
    )
    assert not waiting.bound
