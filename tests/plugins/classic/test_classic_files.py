import pytest

import evoquay
from support import case_of, cli, data, refusal, write

SHOP, MATRICES, GOODS = "3 2\n3 1 2\n1 4 2\n", "2\n0 3\n1 0\n0 5\n7 0\n", "3 1\n6 5 4\n5 3 3\n6\n"


@pytest.mark.parametrize(
    ("problem", "text", "plan", "objectives"),
    [
        ("flowshop", SHOP, {"order": [2, 3, 1]}, {"makespan": 8}),  # the second machine works from 1 to 5, 7 and 8
        ("flowshop", "3 2\n0 3 1 1\n0 1 1 4\n0 2 1 2\n", {"order": [2, 3, 1]}, {"makespan": 8}),
        ("qap", MATRICES, {"assignment": [2, 1]}, {"cost": 3 * 7 + 1 * 5}),
        ("knapsack", GOODS, {"items": [2, 3]}, {"value": 9}),
        ("knapsack", "1\n3 1 0\n6 5 4 5\n3 3 6\n", {"items": [2, 3]}, {"value": 9}),
    ],
)
def test_plans_are_scored_as_by_hand(problem, text, plan, objectives, tmp_path):
    [verdict] = evoquay.check(problem, write(tmp_path / "a.txt", text), plan)
    assert (verdict.objectives, list(verdict.faults)) == (objectives, [])


@pytest.mark.parametrize(
    ("problem", "text", "plan", "fault"),
    [
        ("flowshop", SHOP, {"order": [1, 2]}, "has 2 numbers, and this instance needs 3"),
        ("flowshop", SHOP, {"order": [0, 1, 2]}, "from 1 to 3, not 0"),
        ("qap", MATRICES, {"assignment": [1, 1]}, "1 stands 2 times"),
        ("knapsack", GOODS, {"items": [1, 2]}, "weigh 8 against limit 1, which is 6"),
        ("knapsack", GOODS, {"items": [2], "objectives": {"value": 9}}, "claims value 9"),
    ],
)
def test_wrong_plans_are_refused(problem, text, plan, fault, tmp_path):
    assert fault in evoquay.check(problem, write(tmp_path / "a.txt", text), plan)[0].faults[0]


@pytest.mark.parametrize(
    ("problem", "text", "message"),
    [
        ("flowshop", SHOP[:-3], "line 3: the file ends too soon"),
        ("flowshop", SHOP + "5 5 5\n", "line 4: the header says 3 jobs and 2 machines, but 3 more numbers"),
        ("flowshop", "3 2\n3 1\n1 4\n2 2\n", "line 2: the header says 3 jobs and 2 machines, so 2 rows"),
        ("flowshop", SHOP.replace("4", "-4"), "line 3: a processing time must be at least 0"),
        ("flowshop", "4 2\n0 5 1 7\n0 3 1 9\n", "line 3: the file ends too soon"),  # as many numbers as 4 × 2 times
        ("qap", MATRICES[:-4], "line 4: the file ends too soon, where an entry of the second matrix"),
        ("qap", "1" + MATRICES[1:], "line 3: the header says two matrices of 1 × 1, but 6 more"),
        ("knapsack", GOODS[:-2], "line 3: the file ends too soon, where a limit"),
        ("knapsack", GOODS.replace("6 5", "6 five"), "line 2: "),
        ("knapsack", "2\n1 1 0\n5 2 3\n1 1 0\n6 2 3\n", "holds 2 instances; choose one"),
    ],
)
def test_bad_files_are_refused_with_the_place_and_the_cause(problem, text, message, tmp_path):
    assert message in refusal(case_of, problem, write(tmp_path / "a.txt", text))


def test_a_flow_shop_comes_from_a_table_with_its_names(tmp_path):
    """Johnson's rule gives the order, and an empty cell takes no time."""
    table = write(tmp_path / "shop.csv", "Job;Saw;Paint\nchair;3;1\ntable;1;4,5\nshelf;2;2\nplank;0,5;\n")
    plan = evoquay.solve("flowshop", table, evaluations=500).plan
    assert plan["objectives"] == {"makespan": 8.5}
    assert plan["jobs"][0] == {"job": "table", "start": 0, "end": 5.5}


@pytest.mark.parametrize("number", [1, 41, 51])
def test_taillards_seeds_give_his_files(number, tmp_path):
    published = case_of("flowshop", data("classic", f"ta{number:03}.fsp")).instance.times
    cli("generate", "flowshop", "--taillard", number, "-o", tmp_path / "a.fsp")
    assert (case_of("flowshop", tmp_path / "a.fsp").instance.times == published).all()


def test_a_suite_stands_for_its_instances():
    spec = {"algorithms": {"a": "default"}, "budget": {"evaluations": 1}}
    assert evoquay.validate(spec | {"problem": {"type": "flowshop", "suite": "taillard"}}) == 120
    assert "did you mean taillard" in refusal(
        evoquay.validate, spec | {"problem": {"type": "flowshop", "suite": "tailard"}}
    ).replace("'", "")


def test_taillards_instances_have_their_usual_names(tmp_path):
    spec = {"problem": {"type": "flowshop", "suite": "taillard-20x10"}, "algorithms": {"a": "ga"}}
    runs = evoquay.run(spec | {"budget": {"evaluations": 1}}, tmp_path).runs()
    assert runs.instance.tolist() == [f"ta0{number}" for number in range(11, 21)]


def test_times_that_look_like_machine_numbers_are_times(tmp_path):
    """In the first row, every other number counts 1, 2, as OR-Library's form would."""
    assert case_of("flowshop", write(tmp_path / "shop.txt", "4 2\n1 3 2 4\n2 2 1 5\n")).instance.times.shape == (4, 2)
