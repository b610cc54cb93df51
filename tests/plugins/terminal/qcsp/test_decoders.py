import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings

import evoquay
from evoquay.plugins.terminal.qcsp.bound import lower_bound
from support import ROOT, SHIP, TINY_SHIP, bound, case_of, data, random_plans, referee, second_opinion, write
from support.strategies import ships

DECODERS = ["qcsp-priority", "qcsp-rule", "qcsp-assignment", "qcsp-sequence", "qcsp-passes"]
PRESETS = [
    "default",
    "hga",
    "hgp",
    "eda-ls",
    "eda",
    "multistart",
    "haco-est",
    "haco-lwl",
    "so-hga",
    "so-hgp",
    "so-haco",
    "cp-sat",
]


@pytest.mark.parametrize("decoder", DECODERS)
@given(text=ships())
def test_random_genomes_give_valid_plans_on_any_ship(decoder, text, tmp_path):
    """A search may try any genome. `random_plans` has the checker confirm each plan, and both of its objectives."""
    path = write(tmp_path / "ship.txt", text)
    case = case_of("qcsp", path, objectives=["makespan", "travel"])
    if reason := bound(decoder, case).objection(case):
        assert "no one order" in reason and case.instance.travel == 0
        case = case_of("qcsp", path)
    for plan in random_plans(bound(decoder, case), 6):
        second_opinion(path, plan)


@pytest.mark.slow
def test_random_genomes_pass_the_referee_on_every_published_file():
    """The referee shares no code with the reader or the decoders, so it shows a file or a rule that we misread."""
    paths = [path for path in sorted(data("qcsp").glob("*/*.txt")) if path.parent.name != "as-published"]
    assert len(paths) > 490
    for number, path in enumerate(paths):
        case = case_of("qcsp", path)
        for decoder in {"qcsp-priority", DECODERS[number % len(DECODERS)]}:
            [plan] = random_plans(bound(decoder, case), 1, seed=number)
            assert referee().judge(path, plan)[1] == [], path


@pytest.mark.parametrize("direction, sign", [("right", 1), ("left", -1)])
def test_unidirectional_cranes_never_turn(direction, sign):
    """In a sweep to the right a crane's bays never fall as time goes on, and in one to the left they never rise."""
    for decoder in ("qcsp-priority", "qcsp-assignment"):
        for plan in random_plans(bound({"type": decoder, "direction": direction}, case_of("qcsp", SHIP)), 30):
            for crane in (1, 2):
                route = sorted((task["start"], task["bay"]) for task in plan["tasks"] if task["crane"] == crane)
                assert (sign * np.diff([bay for _, bay in route]) >= 0).all()


def test_the_first_free_crane_takes_the_best_task_that_it_can_reach(tmp_path):
    """Crane 1 takes task 1 at 0. That bars bay 2, so crane 2 takes task 3; task 2 follows at 10 + 1."""
    evaluator = bound(
        {"type": "qcsp-priority", "direction": "both"}, case_of("qcsp", write(tmp_path / "s.txt", TINY_SHIP))
    )
    tasks = evaluator.decode(np.array([0, 1, 2]))["tasks"]
    assert [task["start"] for task in tasks] == [0, 11, 1]


@given(text=ships())
def test_any_plan_survives_encoding_as_a_sequence(text, tmp_path):
    """The sequence keeps each task's crane and turn, and starts it as early as it can, so no task ends later."""
    case = case_of("qcsp", write(tmp_path / "ship.txt", text))
    sequence = bound("qcsp-sequence", case)
    for plan in random_plans(bound("qcsp-priority", case), 5):
        assert sequence.evaluate(np.stack([sequence.encode(plan)])).item() <= plan["objectives"]["makespan"]


@given(text=ships())
def test_a_trees_order_gives_the_same_makespan_as_priorities(text, tmp_path):
    """HGP rests on this. On fewer than three tasks the extra gene has no place for each direction."""
    case = case_of("qcsp", write(tmp_path / "ship.txt", text))
    rule, priority = bound("qcsp-rule", case), bound("qcsp-priority", case)
    trees = rule.space.sample(5, np.random.default_rng(1))
    assert case.instance.tasks < 3 or (priority.evaluate(rule.translate(trees, priority)) == rule.evaluate(trees)).all()


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
@settings(max_examples=12)
@given(text=ships())
def test_every_preset_handles_any_ship(preset, text, tmp_path):
    """Whatever ship the reader accepts, a user may give to any preset, and must get a plan that the checker accepts."""
    path = write(tmp_path / "ship.txt", text)
    result = evoquay.solve("qcsp", path, preset, evaluations=4500, overrides={"problem.scenarios": 20})
    second_opinion(path, result.plan)
    assert evoquay.check("qcsp", path, result.plan)[0].faults == []


@settings(max_examples=80)
@given(text=ships(most_tasks=6))
@pytest.mark.slow
def test_the_bound_and_the_exact_model_agree_with_search(text, tmp_path, monkeypatch):
    """The model runs without the bound here, so each checks the other; and no search may beat a proof."""
    monkeypatch.setattr("evoquay.plugins.terminal.qcsp.search.exact.lower_bound", lambda ship: 0)
    path = write(tmp_path / "ship.txt", text)
    exact = evoquay.solve("qcsp", path, "cp-sat", evaluations=10**6)
    searched = evoquay.solve(
        "qcsp", path, {"type": "random-search", "evaluator": "qcsp-sequence", "population": 3000}, evaluations=3000
    )
    assert exact.reason == "optimal"
    assert (
        lower_bound(case_of("qcsp", path).instance) <= exact.objectives["makespan"] <= searched.objectives["makespan"]
    )


@pytest.mark.slow
def test_the_bound_is_below_every_best_known_makespan():
    """Each best-known makespan belongs to a valid plan. A bound above one would call a worse plan optimal."""
    for row in data("qcsp", "best-known.csv").read_text().split()[1:]:
        name, _, _, best_known, *_ = row.split(",")
        assert lower_bound(case_of("qcsp", data("qcsp", name)).instance) <= int(best_known), name


@pytest.mark.parametrize("preset", [preset for preset in PRESETS if not preset.startswith("so-")])
def test_known_optima(preset, tmp_path):
    """Bays 1 and 2 are too close to be served at once, so their 10 + 5 and one move between them take 16."""
    assert evoquay.solve("qcsp", write(tmp_path / "s.txt", TINY_SHIP), preset, evaluations=20000).objectives == {
        "makespan": 16
    }


@pytest.mark.parametrize("preset", ["default", "hga", "hgp", "eda-ls", "haco-est", "cp-sat"])
def test_k13_has_its_published_optimum(preset):
    """The optimum of this Kim–Park ship is 151, which the papers print multiplied by 3, as 453."""
    path = data("qcsp", "kim-park", "k13.txt")
    result = evoquay.solve("qcsp", path, preset, evaluations=400_000, overrides={"budget.target": 151})
    assert referee().judge(path, result.plan) == ({"makespan": 151}, [])


def test_the_default_solver_stops_at_its_bound(tmp_path):
    """The bound is the optimum, 10 + 1 + 5 for two neighbouring bays. A plan that meets it leaves nothing to search
    for.
    """
    result = evoquay.solve("qcsp", write(tmp_path / "s.txt", TINY_SHIP), evaluations=10**7)
    assert (result.reason, result.bound, result.plan["gap"]) == ("optimal", 16, 0)
    assert result.evaluations < 10**5


@pytest.mark.slow
def test_kernels_give_the_same_plans_as_plain_python():
    """With the compiler off, an index out of range raises instead of reading its neighbour."""
    script = (
        "import evoquay, json, sys\n"
        "jobs = [('qcsp', 'feeder-1.txt', a) for a in ('default', 'haco-lwl', 'multistart', {'preset': "
        "'hgp', 'population': 4})]\n"
        "jobs += [(p, 'week.dat', a) for p in ('bacap', 'bacasp') for a in ('default', {'preset': "
        "'brkga', 'population': 4})]\n"
        "jobs += [('robust-bap', 'queue.csv', 'nsga2')]\n"
        "print(json.dumps([evoquay.solve(p, f'configs/instances/{f}', a, evaluations=250).plan for p, f, a in jobs]))"
    )
    compiled, plain = (
        subprocess.run(
            ["env", f"NUMBA_DISABLE_JIT={off}", sys.executable, "-W", "ignore", "-c", script],
            cwd=ROOT,
            capture_output=True,
            text=True,
        )
        for off in (0, 1)
    )
    assert compiled.returncode == plain.returncode == 0, plain.stderr + compiled.stderr
    assert compiled.stdout == plain.stdout
