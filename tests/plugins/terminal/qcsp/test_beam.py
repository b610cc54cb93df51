from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings

import evoquay
from evoquay.plugins.terminal.qcsp.kernels.crane_by_crane import CraneByCrane
from evoquay.plugins.terminal.qcsp.kernels.drafts import BACK, OUT, Course
from evoquay.plugins.terminal.qcsp.kernels.task_by_task import TaskByTask
from evoquay.plugins.terminal.qcsp.search.beam_attempt import Attempt
from evoquay.plugins.terminal.qcsp.search.beam_kinds import BeamSettings
from evoquay.plugins.terminal.qcsp.search.beam_sections import halves
from support import SHIP, bound, case_of, data, second_opinion, write
from support.strategies import ships

BEAM = {"type": "qcsp-beam", "evaluator": "qcsp-sequence"}
KINDS = [(heading, ways) for heading in (1, -1) for ways in ((OUT,), (BACK,), (OUT, BACK))] + [(1, ())]


def stacked_ship(seed, tmp_path, tasks=8):
    """Each bay's tasks have one order, and nothing else binds them, so drafts know all the rules."""
    rng = np.random.default_rng(seed)
    bays, cranes = np.sort(rng.integers(1, 9, tasks)), int(rng.integers(2, 4))
    pairs = [(task, task + 1) for task in range(1, tasks) if bays[task - 1] == bays[task]]
    head = tasks, 12, len(pairs), 0, cranes, rng.integers(0, 4), rng.integers(0, 2)
    rows = [
        head,
        rng.integers(1, 30, tasks),
        bays,
        rng.integers(0, 6, cranes),
        rng.integers(1, 5) + 3 * np.arange(cranes),
    ]
    text = "".join(",".join(map(str, row)) + "\n" for row in [*rows, ["Phi:"], *pairs, ["Psi:"], ["end."]])
    return write(tmp_path / f"ship-{seed}.txt", text)


def makespan_found(evaluator, heading, ways, target):
    """By a beam that holds every draft; or None."""
    ship = evaluator.arrays
    course = Course.of(ship, ship.sweep_rank.astype(float), heading, ways, int(target))
    attempt = Attempt(CraneByCrane.blank(course) if ways else TaskByTask.blank(course, ship), 10**6, 1)
    context = SimpleNamespace(allow=int, record=lambda *_: None, rng=np.random.default_rng(1))
    while not (attempt.has_failed or attempt.is_complete):
        attempt.go_on(context)
    assert attempt.has_kept_all
    if attempt.has_failed:
        return None
    order, cranes = next(attempt.schedules(1))
    return evaluator.evaluate(evaluator.from_schedules(order[None], cranes[None], np.zeros(1, int)))[0, 0]


@pytest.mark.parametrize("seed", [*range(8), 10, 27, 30])
def test_a_whole_beam_meets_the_proven_optimum_and_nothing_below(seed, tmp_path):
    """A wrong clock would let a draft through that the decoder finds late; a wrong estimate would drop the optimum."""
    path = stacked_ship(seed, tmp_path)
    optimum = evoquay.solve("qcsp", path, "cp-sat", evaluations=10**7).objectives["makespan"]
    evaluator = bound("qcsp-sequence", case_of("qcsp", path))
    assert makespan_found(evaluator, 1, (), optimum) == optimum
    for heading, ways in KINDS:
        assert makespan_found(evaluator, heading, ways, optimum - 1) is None
        assert (makespan_found(evaluator, heading, ways, optimum + 6) or 0) <= optimum + 6


@pytest.mark.parametrize("passes", [1, 2])
@pytest.mark.parametrize("seed", range(8))
def test_crane_by_crane_it_misses_nothing_that_annealing_finds_in_so_many_passes(seed, passes, tmp_path):
    """Where a crane serves one bay both going out and coming back, an estimate once thought it had too little time."""
    path = stacked_ship(seed, tmp_path, tasks=14)
    annealing = {
        "type": "random-search",
        "population": 1,
        "improve": {"type": "qcsp-balance", "initial_temperature": 0.3},
    }
    annealed = evoquay.solve(
        "qcsp", path, annealing | {"evaluator": {"type": "qcsp-passes", "passes": passes}}, evaluations=40_000
    )
    evaluator, target = bound("qcsp-sequence", case_of("qcsp", path)), annealed.objectives["makespan"]
    for ways in [(OUT,), (BACK,)] if passes == 1 else [(OUT, BACK)]:
        assert any(makespan_found(evaluator, heading, ways, target) for heading in (1, -1))


@settings(max_examples=25)
@given(text=ships())
def test_it_handles_any_ship_within_its_budget(text, tmp_path):
    """Drafts know nothing of pairs apart or of precedence across bays, but only the decoder's makespans count."""
    result = evoquay.solve("qcsp", path := write(tmp_path / "ship.txt", text), BEAM, evaluations=3000)
    second_opinion(path, result.plan)
    assert result.evaluations <= 3000


def test_it_leaves_a_large_ship_to_others():
    """It scores the evaluator's two seeds, and no more."""
    result = evoquay.solve("qcsp", SHIP, BEAM | {"most_tasks": 2}, evaluations=10**6)
    assert (result.evaluations, result.reason) == (2, "finished")


def test_a_schedule_that_the_decoder_finds_late_refutes_nothing(tmp_path):
    """Drafts put the two tasks side by side, for 10, and the pair apart makes that 20. Other drafts might do better."""
    path = write(tmp_path / "ship.txt", "2,6,0,1,2,0,1\n10,10\n1,6\n0,0\n1,6\nPhi:\nPsi:\n1,2\nend.\n")
    assert evoquay.solve("qcsp", path, BEAM, evaluations=2000).reason == "evaluations"


def two_sided_ship(tmp_path, apart=""):
    """Bay 3 is empty. The tasks are listed from both sides in turn, so a section's numbers are not the ship's."""
    text = f"4,5,0,{bool(apart):d},2,1,1\n7,9,6,5\n5,1,4,2\n0,0\n1,5\nPhi:\nPsi:\n{apart}end.\n"
    return write(tmp_path / "ship.txt", text)


def test_a_ship_is_divided_only_at_an_empty_bay_and_where_both_loads_fit(tmp_path):
    """The sides have 14 and 13 to do, with one crane each."""
    ship, policy = case_of("qcsp", two_sided_ship(tmp_path)).instance, BeamSettings(100, 2, 1, 1)
    assert [len(list(halves(ship, policy, known))) for known in (14, 15, 100)] == [0, 1, 1]


def test_the_sections_schedules_make_one_for_the_whole_ship(tmp_path):
    """Each crane does its two bays and one move: 9 + 1 + 5 on the left, and 7 + 1 + 6 on the right."""
    case = case_of("qcsp", two_sided_ship(tmp_path))
    [division] = halves(case.instance, BeamSettings(100, 2, 1, 1), known := 16)
    context = SimpleNamespace(allow=int, record=lambda *_: None, rng=np.random.default_rng(1))
    while division.target_met >= known:
        section = division.next_section(known)
        trial = section.kinds.next_trial(known, context.rng)
        while not (trial.attempt.has_failed or trial.attempt.is_complete):
            trial.kind.spent += trial.attempt.go_on(context)
        if trial.attempt.is_complete and not trial.attempt.has_failed:
            section.keep(trial)
    (orders, cranes), evaluator = division.schedules(), bound("qcsp-sequence", case)
    assert cranes[0].tolist() == [1, 0, 1, 0]
    assert evaluator.evaluate(evaluator.from_schedules(orders, cranes, np.zeros(len(orders), int))).min() == 15


def test_a_ship_is_not_divided_across_a_pair(tmp_path):
    """Tasks 1 and 2 lie on different sides, and must not overlap."""
    ship = case_of("qcsp", two_sided_ship(tmp_path, apart="1,2\n")).instance
    assert not list(halves(ship, BeamSettings(100, 2, 1, 1), 100))


def test_it_goes_on_after_being_cut_off_at_any_evaluation():
    """An island is stopped at its share, and gets more when the other has finished; once, in front of the decoder."""
    islands = {"type": "islands", "members": {"a": BEAM, "b": BEAM | {"most_tasks": 1}}}
    for evaluations in range(500, 560, 2):
        assert evoquay.solve("qcsp", SHIP, islands, evaluations=evaluations).status == "done"


def test_it_solves_a_ship_whose_sides_need_different_kinds_of_schedule():
    """The optimum is published. On the left the cranes go there and back; on the right they take turns at one bay."""
    path, optimum = data("qcsp", "practice", "ship-10.txt"), {"budget.target": 341}
    assert evoquay.solve("qcsp", path, evaluations=10**6, overrides=optimum).objectives["makespan"] == 341
