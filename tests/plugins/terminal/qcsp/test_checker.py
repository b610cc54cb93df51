import random

import pytest
from hypothesis import given

import evoquay
from support import TINY_SHIP, bound, case_of, random_plans, referee, write
from support.strategies import ships


def plan(*tasks, **extra):
    return {"tasks": [{"task": n, "crane": crane, "start": start} for n, (crane, start) in enumerate(tasks, 1)]} | extra


@pytest.mark.parametrize(
    "text, wrong, fault",
    [
        (TINY_SHIP, plan((1, 0), (1, 10), (2, 1)), "crane 1 has no time between tasks 1 and 2"),
        (TINY_SHIP, plan((1, 0), (2, 10), (2, 20)), "cranes 1 and 2 interfere at tasks 1 and 2"),
        (TINY_SHIP, plan((1, 0), (1, 11), (2, 0)), "cannot start task 3 at 0, only at 1"),
        (TINY_SHIP, plan((1, 0), (1, 11), (3, 1)), "crane 3"),
        (TINY_SHIP, plan((1, 0), (1, 11)), "each task from 1 to 3 once"),
        (TINY_SHIP, plan((1, 0), (1, float("nan")), (2, 1)), "needs a number as start"),
        (TINY_SHIP, plan((1, 0), (1.5, 11), (2, 1)), "needs a whole number as crane"),
        (TINY_SHIP, plan((1, 0), (1, 11), (2, 1), objectives={"makespan": 15}), "claims makespan 15, and has 16"),
        (TINY_SHIP, plan((1, 0), (1, 11), (2, 1), problem="bacap"), "not for qcsp"),
        (
            TINY_SHIP.replace("3,4,0", "3,4,1").replace("Phi:", "Phi:\n1,3"),
            plan((1, 0), (1, 11), (2, 1)),
            "task 1 must end before task 3",
        ),
        (
            TINY_SHIP.replace("4,0,0", "4,0,1").replace("Psi:", "Psi:\n1,3"),
            plan((1, 0), (1, 11), (2, 1)),
            "must not overlap",
        ),
    ],
)
def test_each_rule_can_fail(text, wrong, fault, tmp_path):
    """The valid plan is (1, 0), (1, 11), (2, 1), as crane and start. Each case spoils it, or adds a rule."""
    [verdict] = evoquay.check("qcsp", write(tmp_path / "ship.txt", text), wrong)
    assert fault in " ".join(verdict.faults)


def test_a_valid_plan_has_its_makespan_and_travel(tmp_path):
    """Crane 1 works for 10, moves a bay and works for 5. Crane 2 moves a bay too, and is done at 9."""
    [verdict] = evoquay.check("qcsp", write(tmp_path / "ship.txt", TINY_SHIP), plan((1, 0), (1, 11), (2, 1)))
    assert (verdict.objectives, verdict.faults) == ({"makespan": 16, "travel": 2}, [])


@given(text=ships())
def test_the_checker_and_the_referee_agree_on_disturbed_plans(text, tmp_path):
    """The checker judges every result, so a second one judges it. Small shifts land on both sides of the rules."""
    path, rng = write(tmp_path / "ship.txt", text), random.Random(1)
    case = case_of("qcsp", path)
    for each in random_plans(bound("qcsp-sequence", case), 15):
        del each["objectives"]
        task = rng.choice(each["tasks"])
        task["start"] += rng.choice([-9, -1, 1, 4])
        task["crane"] = rng.choice([task["crane"], rng.randint(1, case.instance.cranes)])
        assert bool(case.problem.check(case.instance, each).faults) == bool(referee().judge(path, each)[1])
