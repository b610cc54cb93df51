"""Files in the forms that OR-Library publishes: with a preamble, named instances and decimals."""

import pytest

import evoquay
from support import case_of, refusal, write

RULE = " " + "+" * 29
SHOPS = f"""Two small shops, drawn up in 2024 for these tests. Each
instance follows
its name. See pages
12 - 14.
{RULE}

 instance inK1

{RULE}
 Printer 3x2 instance (type 1)
 3 2
 0  3 1 1
 0  1 1 4
 0  2 1 2
{RULE}

 instance dye2

{RULE}
 Dyer 1x2 instance
 1 2
 0 7 1 9
{RULE}
 END OF DATA
"""
COUNTED = " 2\n\n 1 1 5\n 5\n 2\n 3\n \n 3 1 9.35\n 6.5 5.25 4.1\n 0.3 0.1 0.2\n 0.3\n"
NAMED = f"""An example, which is no instance:
 1 2 // 1 knapsack, 2 objects
{RULE}
 problem BAG1.DAT
{RULE}
 2 3
 6 5 4
 6 9
 5 3 3
 1 2 7

 9
{RULE}
 problem BAG2.DAT
{RULE}
 1 1
 8 4 3 8
"""


def instance(folder, text, **problem):
    return case_of(problem.pop("type"), write(folder / "all.txt", text), **problem).instance


@pytest.mark.parametrize(
    ("choice", "times"),
    [({"name": "ink1"}, [[3, 1], [1, 4], [2, 2]]), ({"name": "dye2"}, [[7, 9]]), ({"number": 2}, [[7, 9]])],
)
def test_a_flow_shop_is_chosen_by_name_or_number(choice, times, tmp_path):
    assert instance(tmp_path, SHOPS, type="flowshop", **choice).times.tolist() == times


def test_one_instance_that_was_cut_out_keeps_its_description(tmp_path):
    assert instance(tmp_path, SHOPS[SHOPS.index("Dyer") :], type="flowshop").times.tolist() == [[7, 9]]


@pytest.mark.parametrize(
    ("text", "problem", "message"),
    [
        (SHOPS, {"type": "flowshop"}, "holds 2 instances; choose one with the problem's `number`, or with its `name`"),
        (SHOPS, {"type": "flowshop", "name": "dye3"}, "did you mean 'dye2'"),
        (SHOPS, {"type": "flowshop", "name": "dye2", "number": 1}, "either `number` or `name`"),
        (SHOPS.replace(" 0  2 1 2\n", ""), {"type": "flowshop", "number": 1}, "line 13: the file ends too soon"),
        (SHOPS.replace(" 3 2\n", " 3 two\n"), {"type": "flowshop", "number": 1}, "line 11: the number of machines"),
        (COUNTED, {"type": "knapsack", "name": "bag1"}, "has 0 instances named 'bag1'; choose one with `number`"),
        (COUNTED.replace("6.5", "6,5"), {"type": "knapsack"}, "line 9: a value must be a number from 0"),
        (COUNTED.replace("0.1", "-0.1"), {"type": "knapsack"}, "line 10: a weight must be a number from 0"),
        (COUNTED.replace("0.1", "0.1234567"), {"type": "knapsack"}, "with up to 6 decimals"),
        ("2 1\n999999999.000001 999999999\n1 1\n2\n", {"type": "knapsack"}, "use fewer decimals"),
    ],
    ids=lambda each: "" if "\n" in str(each) else None,
)
def test_what_is_unclear_or_damaged_is_refused_with_the_cause(text, problem, message, tmp_path):
    assert message in refusal(instance, tmp_path, text, **problem)


@pytest.mark.parametrize("algorithm", ["ga", "iterated-greedy"])
def test_decimals_add_up_exactly(algorithm, tmp_path):
    """The last two items weigh 0.1 + 0.2, which is more than the limit of 0.3 in floating point."""
    file = write(tmp_path / "all.txt", COUNTED)
    plan = evoquay.solve("knapsack", file, algorithm, evaluations=300, overrides={"problem.number": 2}).plan
    assert (plan["items"], plan["objectives"]) == ([2, 3], {"value": 9.35})


def test_named_knapsacks_have_their_limits_first(tmp_path):
    goods = instance(tmp_path, NAMED, type="knapsack", name="bag1")
    assert [each.tolist() for each in goods[:3]] == [[6, 5, 4], [[5, 3, 3], [1, 2, 7]], [6, 9]]
