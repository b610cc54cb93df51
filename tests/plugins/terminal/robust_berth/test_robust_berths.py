import json
import random

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evoquay
from evoquay.plugins.terminal.robust_berth.problem import RobustBerths
from support import QUEUE, bound, case_of, cli, data, random_plans, referee, refusal, second_opinion, write
from support.seeds import on_most_seeds
from support.strategies import damaged, queues

ALL = ["service_time", "robustness", "spread", "normalised_service_time"]
PRESETS = ["default", "nsga2", "spea2", "spea2-plus", "moga-sa", "cp-sat"]
# Too long to lie side by side. With 5 cranes each stays 150 / 12.5 = 12, and h* is 150 / (3 * 2.5) = 20.
TWO = "vessel,arrival,moves,length\nA,0,150,400\nB,0,150,400\n"


def two_in_turn(gap):
    return {
        "vessels": [
            {"vessel": n, "start": start, "position": 0, "cranes": 5, "first_crane": 1}
            for n, start in ((1, 0), (2, 12 + gap))
        ]
    }


def test_the_objectives_of_a_plan_that_can_be_followed_by_hand(tmp_path):
    """A's buffer of 5 gives r = 1/4, and B's is infinite. In the plain queue B would wait 30."""
    [verdict] = evoquay.check("robust-bap", write(tmp_path / "q.csv", TWO), two_in_turn(5))
    assert verdict.objectives == pytest.approx(dict(zip(ALL, [12 + 17 + 12, 0.625, 0.375, 17 / 30 / 2], strict=True)))


def test_the_share_of_delays_that_a_buffer_absorbs(tmp_path):
    """Half the delays hit B, which absorbs all. A absorbs those of 1 to 3, among 1 to 12."""
    plan = write(tmp_path / "plan.json", json.dumps(two_in_turn(3)))
    delays = json.loads(cli("simulate", "robust-bap", write(tmp_path / "q.csv", TWO), plan).stdout)["delays"]
    absorbed = {each["up_to_share_of_handling"]: each["absorbed"] for each in delays}
    assert (absorbed[0.2], absorbed[1.0]) == (1, pytest.approx(0.5 + 0.5 * 3 / 12, abs=0.02))


@pytest.mark.parametrize("decoder", ["robust-dispatch", "robust-placement"])
@given(queue=queues())
def test_random_genomes_give_valid_plans_that_encode_without_loss(decoder, queue, tmp_path):
    """The checker confirms each plan. Placements can express any that starts within their range, so its scores stay."""
    path = write(tmp_path / "q.csv", queue[0])
    case = case_of("robust-bap", path, objectives=ALL, **queue[1])
    exact = bound("robust-placement", case)
    for plan in random_plans(bound(decoder, case), 5):
        second_opinion(path, plan, **queue[1])
        if max(each["start"] for each in plan["vessels"]) <= case.instance.latest_start:
            assert exact.evaluate(np.stack([exact.encode(plan)]))[0] == pytest.approx(
                list(plan["objectives"].values()), abs=1e-6
            )


@given(queue=queues())
def test_a_buffer_in_the_genome_stays_free(queue, tmp_path):
    """The gene is how a search asks for robustness, so no later vessel may cut into it. None means endless."""
    case = case_of("robust-bap", write(tmp_path / "q.csv", queue[0]), **queue[1])
    evaluator = bound("robust-dispatch", case)
    for genome in evaluator.space.sample(4, np.random.default_rng(1)):
        vessels = case.problem.present(case.instance, evaluator.decode(genome))["vessels"]
        assert all(
            each["buffer"] is None or each["buffer"] >= wanted - 1e-6
            for each, wanted in zip(vessels, genome["buffer"], strict=True)
        )


@given(queue=queues())
def test_the_checker_and_the_referee_agree_on_disturbed_plans(queue, tmp_path):
    """The checker judges every result, so a second one judges it. The shifts land on both sides of the rules."""
    path, rng = write(tmp_path / "q.csv", queue[0]), random.Random(1)
    case = case_of("robust-bap", path, **queue[1])
    for plan in random_plans(bound("robust-dispatch", case), 10):
        del plan["objectives"]
        rng.choice(plan["vessels"])[rng.choice(["start", "position", "first_crane"])] += rng.choice([-30, -1, 1, 30])
        ours, (objectives, faults) = (case.problem.check(case.instance, plan), referee().judge(path, plan, **queue[1]))
        assert bool(ours.faults) == bool(faults)
        assert ours.objectives == pytest.approx(objectives)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_front_is_valid_and_nothing_in_it_is_dominated(preset):
    """A user may pick any plan of it, so each must be valid and a real trade-off. Robustness alone is maximised."""
    result = evoquay.solve("robust-bap", QUEUE, preset, evaluations=8000)
    second_opinion(QUEUE, result.plan)
    assert moocore.is_nondominated(result.front, maximise=[False, True, False]).all()
    assert all(not verdict.faults for verdict in evoquay.check("robust-bap", QUEUE, result.plan))


@pytest.mark.parametrize("preset", PRESETS[:-1])
@pytest.mark.slow
def test_fifty_vessels_give_a_front_of_twenty_plans_or_more(preset):
    """Each of fifty buffers trades time for robustness, so a front of a few plans means that the search collapsed."""
    path = data("robust-bap", "drawn-n50-01.csv")
    result = evoquay.solve("robust-bap", path, preset, evaluations=8000)
    assert len(result.plan["front"]) >= 20
    assert all(referee().judge(path, plan)[1] == [] for plan in referee().plans(result.plan))


def test_the_weight_sweep_finds_both_ends_of_the_front(tmp_path):
    """No buffer gives a service time of 12 + 24; A's full buffer of 20 adds that much."""
    front = evoquay.solve("robust-bap", write(tmp_path / "q.csv", TWO), "cp-sat", evaluations=10**6).front
    assert (front[0], front[-1]) == ([36, 0.5, 0.5], [56, 1, 0])


def test_one_objective_alone_gives_a_plan_and_no_front():
    """Robustness is maximised, so the result is the highest value of the trace, which must have risen."""
    result = evoquay.solve("robust-bap", QUEUE, "ga", evaluations=500, overrides={"problem.objectives": ["robustness"]})
    highest = max(point.value for point in result.trace)
    assert result.objectives["robustness"] == pytest.approx(highest) and highest > result.trace[0].value
    assert not result.front


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("B,0,150,400", "B,0,150,690", "line 3: vessel B takes 724.5 with its clearance, and the quay is 700 long"),
        ("B,0,150,400", "B,0,-5,400", "line 3: vessel B needs its moves to be 0 or more"),
        ("B,0,150,400", "B,0,150", "line 3: length is empty"),
        ("B,0", "A,0", "line 3: vessel 'A' already stands on line 2"),
        ("moves", "mvoes", "line 1: no column moves"),
    ],
)
def test_a_damaged_table_names_the_line_and_the_cause(old, new, message, tmp_path):
    """B stands on line 3. With a clearance of 2.5% on each side, a length of 690 takes 690 × 1.05 = 724.5."""
    assert message in refusal(case_of, "robust-bap", write(tmp_path / "q.csv", TWO.replace(old, new)))


@settings(max_examples=400)
@given(choices=st.data())
def test_no_damage_crashes_the_reader(choices):
    """Files are edited by hand, so any bytes must give vessels or a message that names the file, never a traceback."""
    try:
        assert RobustBerths().read(evoquay.Source("q.csv", choices.draw(damaged(TWO.encode())))).vessels
    except evoquay.InputError as error:
        assert error.place.file == "q.csv"


@pytest.mark.slow
@on_most_seeds
def test_the_annealing_takes_the_front_to_a_robustness_that_nsga2_misses(tmp_path, seed):
    """The paper's finding for MOGA+SA. Both start with no buffers, and only the annealing works on the front's ends."""
    spec = {
        "problem": {"type": "robust-bap", "instances": [{"generate": {"vessels": 30}}]},
        "algorithms": {"nsga2": "nsga2", "moga-sa": "moga-sa"},
        "budget": {"evaluations": 18_000},
        "seeds": [seed],
    }
    results = evoquay.run(spec, tmp_path / str(seed))
    plain, annealed = (
        max(plan["objectives"]["robustness"] for plan in results.plan(algorithm=name)["front"])
        for name in spec["algorithms"]
    )
    assert annealed > plain + 0.05
