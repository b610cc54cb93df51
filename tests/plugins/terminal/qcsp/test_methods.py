import json

import numpy as np
import pytest

import evoquay
from evoquay.plugins.algorithms.model_based.distribution import Distribution
from evoquay.plugins.terminal.qcsp.noise import Distribution as Factor
from support import SHIP, TINY_SHIP, bound, case_of, cli, refusal, write
from support.seeds import on_most_seeds

# The bays and cranes of the EDA paper's table 1. Its times do not enter the worked examples.
EDA_EXAMPLE = "10,8,0,0,2,1,1\n" + "5," * 9 + "5\n1,1,1,3,4,4,6,7,8,8\n0,0\n2,6\nPhi:\nPsi:\nend.\n"
NO_NOISE = {"handling": "fixed", "travel": "fixed"}


@pytest.fixture
def prior(tmp_path):
    return bound("qcsp-assignment", case_of("qcsp", write(tmp_path / "s.txt", EDA_EXAMPLE))).priors()["gaussian"][:10]


def test_the_gaussian_prior_is_that_of_section_4_2(prior):
    """A crane's weight is exp(-d² / 14), as the bays span 7. Bay 1 is 1 and 5 from the cranes, which gives 1 / (1 +
    exp(-24 / 14)) = 0.85; bay 4 lies midway.
    """
    assert prior[:, 0] == pytest.approx([0.85, 0.85, 0.85, 0.64, 0.50, 0.50, 0.24, 0.15, 0.09, 0.09], abs=0.005)


def test_the_update_is_that_of_section_4_4(prior):
    """Twenty elite schedules, of which so many give each task to crane 1."""
    on_first_crane = np.array([19, 19, 19, 16, 8, 9, 6, 7, 2, 2])
    model = Distribution(np.full(10, 2), prior)
    model.learn((np.arange(20)[:, None] >= on_first_crane).astype(int))
    assert model.chances[:, 0] == pytest.approx([0.90, 0.90, 0.90, 0.72, 0.45, 0.48, 0.27, 0.25, 0.10, 0.10], abs=0.006)


def test_relaxed_scores_never_enter_the_trace(tmp_path):
    """Without interference, bays 1 and 2 side by side would end at 10; no valid plan ends before 10 + 1 + 5."""
    path = write(tmp_path / "s.txt", TINY_SHIP.replace("10,5,8", "10,5,0"))
    relaxed = bound("qcsp-assignment", case_of("qcsp", path)).relaxed().bind(case_of("qcsp", path), 1)
    assert relaxed.evaluate(np.array([[0, 1, 1, 0]])).item() == 10
    assert min(point.value for point in evoquay.solve("qcsp", path, "eda-ls", evaluations=3000).trace) == 16


def test_a_converged_eda_starts_afresh_unless_it_is_told_to_stop():
    """With a patience of 2 it converges early. It must use the same budget as its rivals, unless asked to end as the
    paper's does.
    """
    small = {"preset": "eda-ls", "population": 20, "patience": 2}
    assert evoquay.solve("qcsp", SHIP, small, evaluations=40_000).reason == "evaluations"
    assert evoquay.solve("qcsp", SHIP, small | {"converged": "stop"}, evaluations=10**7).reason == "finished"


@pytest.mark.parametrize("preset", ["so-hga", "so-hgp", "so-haco"])
def test_without_noise_the_simulation_gives_the_nominal_makespan(preset):
    """Every factor is 1, so each scenario replays the nominal plan, in the search and in the final estimate alike."""
    result = evoquay.solve(
        "qcsp", SHIP, preset, evaluations=8000, overrides={"problem.noise": NO_NOISE, "problem.scenarios": 5}
    )
    assert result.objectives["expected_makespan"] == result.objectives["makespan"] == result.trace[-1].value
    assert result.plan["estimate"]["standard_deviation"] == 0


def test_the_estimate_for_one_task_is_that_of_its_distribution(tmp_path):
    """A time of 100 within 30% has a deviation of 30 / sqrt(3); two bays take 2 * 5/3 on average."""
    path = write(tmp_path / "s.txt", "1,3,0,0,1,1,1\n100\n3\n0\n1\nPhi:\nPsi:\nend.\n")
    noise = {"handling": {"type": "uniform", "spread": 0.3}, "travel": "triangular"}
    plan = evoquay.solve("qcsp", path, "hga", evaluations=10, overrides={"problem.noise": noise}).plan
    assert plan["estimate"]["interval"][0] - 0.2 < 100 + 10 / 3 < plan["estimate"]["interval"][1] + 0.2
    assert plan["estimate"]["standard_deviation"] == pytest.approx(30 / 3**0.5, rel=0.03)
    assert 130 < plan["estimate"]["worst"] <= 135


def test_erlang_factors_have_mean_one_and_the_deviation_of_their_shape():
    """The mean of k unit exponentials has the deviation 1 / sqrt(k), and the default shape is 32."""
    factors = Factor(type="erlang").factors((200, 200), np.random.default_rng(1))
    assert (factors.mean(), factors.std()) == pytest.approx((1, 32**-0.5), rel=0.02)


def test_replications_grow_until_the_interval_is_tight_and_each_is_counted():
    """Without noise the first 10 agree. With times that vary by 100%, even 500 do not pin the mean down to 0.5%."""
    adaptive = {"type": "qcsp-uncertain", "replications": 10, "most_replications": 500}
    spent = []
    for spread in (0, 0.2, 1):
        evaluator = bound(adaptive, case_of("qcsp", SHIP, noise={"handling": {"type": "uniform", "spread": spread}}))
        spent.append(evaluator.evaluate(evaluator.space.sample(5, np.random.default_rng(1))).evaluations.mean())
    assert 10 == spent[0] < spent[1] < spent[2] == 500


@pytest.mark.parametrize("preset", ["so-hga", "so-hgp", "so-haco"])
def test_simulating_a_saved_plan_repeats_its_estimate(preset, tmp_path):
    """The file holds the policy and the noise, so the same 300 scenarios give the same mean. The search had scenarios
    of its own, which flatter its best plan.
    """
    result = evoquay.solve("qcsp", SHIP, preset, evaluations=5000, overrides={"problem.scenarios": 300})
    done = cli("simulate", "qcsp", SHIP, write(tmp_path / "plan.json", json.dumps(result.plan)), "--scenarios", 300)
    assert json.loads(done.stdout)["mean"] == result.objectives["expected_makespan"] != result.trace[-1].value


def test_a_trained_rule_is_saved_as_a_formula_and_applies_to_other_ships(tmp_path):
    """SHIP was the first training ship, so the formula read back from the file must schedule it as the tree did."""
    problem = {"type": "qcsp-rules", "ships": [SHIP, {"generate": {"tasks": 12}, "count": 2}]}
    spec = {
        "problem": problem,
        "algorithms": {"gp": {"preset": "default", "population": 30}},
        "budget": {"evaluations": 300},
    }
    trained = evoquay.run(spec, tmp_path / "out").plan()
    saved = write(tmp_path / "rule.json", json.dumps(trained))
    applied = evoquay.solve("qcsp", SHIP, {"type": "formula", "evaluator": "qcsp-rule", "file": saved}).plan
    assert applied["rule"] == trained["rule"]
    assert [task["start"] for task in applied["tasks"]] == [task["start"] for task in trained["ships"][0]["tasks"]]
    misspelt = {"type": "formula", "evaluator": "qcsp-rule", "rule": "P + HLW"}
    assert "unknown terminal 'HLW'" in refusal(evoquay.solve, "qcsp", SHIP, misspelt)


@pytest.mark.parametrize("rule, first", [("P", 1), ("-P", 2), ("D", 3), ("HWL", 3), ("-LWL", 3)])
def test_terminals_mean_what_the_paper_says(rule, first, tmp_path):
    """One crane at bay 1. Task 1 is the longest and task 2 the shortest; task 3 is far, alone, and holds up task 4."""
    path = write(tmp_path / "s.txt", "4,9,1,0,1,1,1\n30,5,8,6\n1,2,9,2\n0\n1\nPhi:\n3,4\nPsi:\nend.\n")
    algorithm = {"type": "formula", "evaluator": {"type": "qcsp-rule", "direction": "both"}, "rule": rule}
    assert min(evoquay.solve("qcsp", path, algorithm).plan["tasks"], key=lambda task: task["start"])["task"] == first


def test_the_eda_ends_once_it_has_held_every_assignment_in_both_directions(tmp_path):
    """Three tasks on two cranes have at most 8 assignments in a direction. One population holds them all, with the
    optimum.
    """
    result = evoquay.solve("qcsp", write(tmp_path / "ship.txt", TINY_SHIP), "eda", evaluations=10**6)
    assert (result.reason, result.objectives["makespan"]) == ("finished", 16)


@pytest.mark.parametrize("preset", ["haco-est", "haco-lwl"])
@on_most_seeds
def test_the_papers_ants_learn_from_their_trail(preset, tmp_path, seed):
    """Without the descent, only the trail can make a later walk better than an earlier one."""
    ants = {"preset": preset, "improve": None}
    ships = {"generate": {"tasks": 25, "bays": 25, "cranes": 3, "capacity": 60}, "count": 2}
    spec = {
        "problem": {"type": "qcsp", "instances": [ships]},
        "algorithms": {"trail": ants, "none": ants | {"trail_weight": 0}},
        "budget": {"evaluations": 3000},
        "seeds": [seed],
    }
    makespans = evoquay.run(spec, tmp_path / str(seed)).runs().groupby("algorithm").makespan.mean()
    assert makespans["trail"] < 0.92 * makespans["none"]
