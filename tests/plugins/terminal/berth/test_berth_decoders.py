import random

import numpy as np
import pytest
from hypothesis import given, settings

import evoquay
from evoquay.plugins.terminal.berth.search.clusters import clusters
from evoquay.plugins.terminal.berth.search.windows import WindowCrossover
from support import TINY_TERMINAL, WEEK, bound, case_of, data, random_plans, referee, second_opinion, write
from support.strategies import terminals

PROBLEMS = ["bacap", "bacasp"]
SEARCHES = [{"type": "berth-ruin", "cluster": kind} for kind in ("overlap", "adjacent", "connected")]
SEARCHES += ["berth-push", "berth-matheuristic", "berth-annealing"]


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("decoder", ["berth-keys", "berth-placement"])
@given(text=terminals())
def test_random_genomes_give_valid_plans_that_encode_without_loss(problem, decoder, text, tmp_path):
    """The checker confirms each plan and its costs. Placements can express any plan, so a handover loses nothing."""
    path = write(tmp_path / "terminal.dat", text)
    case = case_of(problem, path, objectives=["cost", "wait_cost", "delay_cost", "position_cost", "horizon_cost"])
    exact = bound("berth-placement", case)
    for plan in random_plans(bound(decoder, case), 5):
        second_opinion(path, plan)
        assert exact.evaluate(np.stack([exact.encode(plan)]))[0, 0] <= plan["objectives"]["cost"]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_random_genomes_pass_the_referee_on_every_published_file(problem):
    """The referee shares no code with the reader or the decoder, so it shows a file or a rule that we misread."""
    for path in sorted(data("bacap").glob("*.dat")):
        [plan] = random_plans(bound("berth-keys", case_of(problem, path)), 1)
        assert referee().judge(path, plan)[1] == [], path


@settings(max_examples=25)
@given(text=terminals(most_vessels=5).filter(lambda text: text.startswith("10 ")))
def test_the_last_vessel_gets_the_cheapest_place_that_trying_them_all_finds(text, tmp_path):
    """The largest key moors last, among vessels that are fixed, so no other valid start and position can cost less."""
    case = case_of("bacap", write(tmp_path / "terminal.dat", text))
    evaluator = bound("berth-keys", case)
    [genome] = evaluator.space.sample(1, np.random.default_rng(0))
    plan, last = evaluator.decode(genome), int(genome["keys"].argmax())
    cost, vessel = case.problem.check(case.instance, plan).objectives["cost"], case.instance.vessels[last]
    for start in range(vessel.arrival, plan["vessels"][last]["start"] + 45):
        for position in range(1, 12 - vessel.length):
            plan["vessels"][last] |= {"start": start, "position": position}
            verdict = case.problem.check(case.instance, plan)
            assert verdict.faults or verdict.objectives["cost"] >= cost


@pytest.mark.parametrize("problem", PROBLEMS)
@given(text=terminals())
def test_the_checker_and_the_referee_agree_on_disturbed_plans(problem, text, tmp_path):
    """The checker judges every result, so a second one judges it. Small shifts land on both sides of the rules."""
    path, rng = write(tmp_path / "terminal.dat", text), random.Random(1)
    case = case_of(problem, path)
    for plan in random_plans(bound("berth-keys", case), 10):
        del plan["objectives"]
        vessel = rng.choice(plan["vessels"])
        vessel[rng.choice(["start", "position", *{"first_crane"} & vessel.keys()])] += rng.choice([-3, -1, 1, 3])
        ours, (objectives, faults) = case.problem.check(case.instance, plan), referee().judge(path, plan)
        assert (bool(ours.faults), ours.objectives["cost"]) == (bool(faults), objectives["cost"])


def test_an_improper_sequence_costs_more_with_named_cranes(tmp_path):
    """Three cranes. A takes one in the middle throughout; B below it and later C above it take two each.

    By count that fits at no cost, but A cannot have crane 3 for B and crane 1 for C.
    """
    path = write(
        tmp_path / "t.dat", "30 99 3 3\n10 0 99 1 9 9 11 1 1 20\n10 0 99 1 9 9 1 2 2 5\n10 10 99 1 9 9 21 2 2 5\n"
    )
    costs = [evoquay.solve(problem, path, "cp-sat", evaluations=10**6).objectives["cost"] for problem in PROBLEMS]
    assert costs == [0, 20]
    assert [evoquay.solve(problem, path, evaluations=20_000).objectives["cost"] for problem in PROBLEMS] == costs


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("preset", ["default", "brkga", "brkga-ls", "brkga-math", "dde", "cp-sat"])
def test_every_preset_finds_a_known_optimum(problem, preset, tmp_path):
    """Both vessels want position 1 at time 0. Moving one by 5 sections costs 5 × 10, and waiting would cost 4 × 100."""
    result = evoquay.solve(problem, write(tmp_path / "t.dat", TINY_TERMINAL), preset, evaluations=3000)
    assert result.objectives == {"cost": 50}
    assert result.plan["costs"] == {"wait_cost": 0, "delay_cost": 0, "position_cost": 50, "horizon_cost": 0}


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("search", SEARCHES, ids=str)
@settings(max_examples=10)
@given(text=terminals(most_vessels=8))
def test_every_local_search_handles_any_terminal(problem, search, text, tmp_path):
    """A search that builds an invalid plan, or miscounts its cost, fails the final check and so the run."""
    path = write(tmp_path / "terminal.dat", text)
    result = evoquay.solve(
        problem, path, {"type": "polish", "evaluator": "berth-placement", "improve": search}, evaluations=2500
    )
    second_opinion(path, result.plan)
    assert result.objectives["cost"] == result.trace[-1].value


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=20)
@given(text=terminals(most_vessels=4))
def test_no_search_beats_a_proof(problem, text, tmp_path):
    """Four vessels are few enough for a proof. A cheaper valid plan would show that the model forbids too much."""
    path = write(tmp_path / "terminal.dat", text)
    exact = evoquay.solve(problem, path, "cp-sat", evaluations=10**6)
    assert exact.reason == "optimal"
    assert exact.bound == exact.objectives["cost"] <= evoquay.solve(problem, path, evaluations=4000).objectives["cost"]


def test_the_memetic_step_writes_idle_cranes_back_into_the_genome(tmp_path):
    """Alone at the quay with 1 of 3 cranes, the vessel is 7 periods late; with all three it is on time."""
    path = write(tmp_path / "t.dat", "10 50 3 1\n5 0 4 1 1 100 1 1 3 12 6 4\n")
    slow = write(tmp_path / "slow.json", '{"vessels": [{"vessel": 1, "start": 0, "position": 1, "cranes": 1}]}')
    algorithm = {"type": "polish", "evaluator": "berth-keys", "improve": "berth-idle-cranes"}
    result = evoquay.solve("bacap", path, algorithm, overrides={"start_from": [slow]})
    assert [point.value for point in result.trace] == [700, 0]
    assert result.plan["vessels"][0]["cranes"] == 3


def test_the_three_kinds_of_cluster(tmp_path):
    """A row of three that touch, and a fourth far later. The third wanted the first one's place."""
    vessels = "".join(
        f"10 {arrival} 99 1 1 1 {desired} 1 1 5\n" for arrival, desired in [(0, 1), (0, 11), (0, 1), (40, 1)]
    )
    evaluator = bound("berth-placement", case_of("bacap", write(tmp_path / "t.dat", f"30 99 9 4\n{vessels}")))
    placement = np.array([[0, 0, 0, 40], [1, 11, 21, 1], [1, 1, 1, 1]])
    of_third = {
        kind: np.flatnonzero(clusters(evaluator, placement, kind)[2]).tolist()
        for kind in ("overlap", "adjacent", "connected")
    }
    assert of_third == {"overlap": [0, 2], "adjacent": [1, 2], "connected": [0, 1, 2]}


def test_window_crossover_gives_a_child_no_worse_than_either_parent():
    """Cost is a sum over stretches that do not touch, and the first child takes the cheaper side of each. Where each
    parent wins one, it beats both.
    """
    evaluator, rng = bound("berth-placement", case_of("bacap", WEEK)), np.random.default_rng(1)
    mothers, fathers = np.split(evaluator.seeds(rng), 2)
    child, _ = WindowCrossover().children(mothers, fathers, evaluator.space, rng)
    better_parent = np.minimum(evaluator.evaluate(mothers), evaluator.evaluate(fathers))
    assert (evaluator.evaluate(child) <= better_parent).all()
    assert (evaluator.evaluate(child) < better_parent).any()
