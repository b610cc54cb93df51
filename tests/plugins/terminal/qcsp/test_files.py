import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evoquay
from evoquay.plugins.terminal.qcsp.problem import CraneScheduling
from support import TINY_SHIP, case_of, cli, data, refusal, write
from support.strategies import damaged

WITH_PAIR = TINY_SHIP.replace("3,4,0", "3,4,1").replace("Phi:", "Phi:\n1,2")
FORMS = {
    "plain.txt": WITH_PAIR,
    "brackets.txt": "[3,4,1,0,2,1,1][10,5,\n8][1,2,4]\n[0,0][1,3][1,2]",
    "lines.txt": "3\n4\n2\n1\n1\n[10,5,8]\n[1,2,4]\n[[1,2]]\n[0,0]\n[1,3]\n",
    "ship.json": json.dumps(
        {
            "n": 3,
            "p": [10, 5, 8],
            "l": [1, 2, 4],
            "Phi": [[1, 2]],
            "Psi": [],
            "q": 2,
            "r": [0, 0],
            "l0": [1, 3],
            "t": [1, 1],
            "s": 1,
        }
    ),
    "ship.csv": "task,bay,time,after\nfore,1,10,\nmid ship,2,5,fore\naft,4,8,\n",
}


def ship(path, **parameters):
    return case_of("qcsp", path, **parameters).instance


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_every_form_in_every_encoding_gives_the_same_ship(name, encoding, tmp_path):
    """All five forms spell one ship. The table has no starting bays, and two cranes spread over it stand at 1 and 3
    too.
    """
    (tmp_path / name).write_bytes(("\n" + FORMS[name].replace("\n", " \t\r\n") + "\r\n\r\n").encode(encoding))
    expected = ship(write(tmp_path / "clean.txt", WITH_PAIR))
    assert replace(ship(tmp_path / name, cranes=2), names=None) == expected


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("10,5,8", "10,x,8", "line 2: each of the processing times must be a whole number, not 'x'"),
        ("10,5,8", "10,5", "line 2: 2 processing times, and the header says 3 tasks"),
        ("10,5,8", "10,-5,8", "line 2: task 2 has the negative time -5"),
        ("10,5,8", "10,5,99999999999", "line 2: each of the processing times is 99999999999, beyond the limit"),
        ("1,2,4", "1,2,5", "line 3: task 3 is in bay 5"),
        ("\n1,3\n", "\n3,1\n", "line 5: the cranes' starting bays must run from left to right"),
        ("Phi:\n1,2", "Phi:\n1,9", "line 7: a pair names task 9"),
        ("Phi:\n1,2", "Phi:\n1,2\n2,3\n3,1", "line 9: the precedences form a cycle: 2 before 3 before 1 before 2"),
        ("Phi:\n1,2", "Phi:", "line 1: the header says 1 pairs under Phi, and there are 0"),
        ("Psi:\nend.", "", "without `Psi:`; is it cut short?"),
        (WITH_PAIR, "", "line 1: the file is empty"),
    ],
)
def test_a_damaged_file_names_the_line_and_the_cause(old, new, message, tmp_path):
    """Times stand on line 2, bays on 3, starting bays on 5 and pairs from 7. A cycle is blamed on the pair that closes
    it.
    """
    text = refusal(ship, write(tmp_path / "ship.txt", WITH_PAIR.replace(old, new)))
    assert "ship.txt" in text
    assert message in text


@pytest.mark.parametrize("name", FORMS)
@settings(max_examples=400)
@given(choices=st.data())
def test_no_damage_crashes_a_reader(name, choices):
    """Files are edited by hand, so any bytes must give a ship or a message that names the file, never a traceback."""
    source = evoquay.Source(name, choices.draw(damaged(FORMS[name].encode())))
    try:
        assert CraneScheduling(cranes=2).read(source).tasks >= 1
    except evoquay.InputError as error:
        assert error.place.file == name


@pytest.mark.parametrize(
    "name, clean",
    [("A-n10-01.txt", "meisel-bierwirth"), ("F-q2-01.txt", "meisel-bierwirth"), ("ship-2.txt", "practice")],
)
def test_published_brackets_equal_their_clean_twins(name, clean):
    """Each twin is the same ship in the plain form. The order in which pairs are listed means nothing."""
    published, twin = ship(data("qcsp", "as-published", name)), ship(data("qcsp", clean, name))
    assert replace(published, before=sorted(published.before)) == replace(twin, before=sorted(twin.before))


@pytest.mark.parametrize("name, optimum, from_zero", [("k23.txt", 192, True), ("k14.txt", 182, False)])
def test_published_kim_park_forms_have_their_optima(name, optimum, from_zero, caplog):
    """These are the ships' best-known makespans. The pairs of k23 count from 0, which the user must be told."""
    assert (
        evoquay.solve("qcsp", data("qcsp", "as-published", name), "cp-sat", evaluations=10**7).objectives["makespan"]
        == optimum
    )
    assert ("count tasks from 0" in caplog.text) == from_zero


def test_published_oddities(caplog, tmp_path):
    """Users have the files as published. A miscounted header or a time of 0 leaves the ship clear, so it is read. A
    broken pair or cranes of different speeds would need a guess.
    """
    ship(data("qcsp", "as-published", "F-q2-01.txt"))
    assert "the header says 4 cranes, and the lists have 2" in caplog.text
    assert "line 471: a pair is two tasks" in refusal(ship, data("qcsp", "as-published", "C-n100-02.txt"))
    assert 0 in ship(data("qcsp", "as-published", "qcspgen.json")).times
    assert "differ by crane" in refusal(
        ship, write(tmp_path / "s.json", FORMS["ship.json"].replace("[1, 1]", "[1, 2]"))
    )


def test_pairs_count_from_zero_where_only_that_keeps_them_in_one_bay(tmp_path, caplog):
    """The bays are 1, 2 and 2. Counted from 1 the pair would span two bays, and from 0 it lies in bay 2."""
    assert ship(write(tmp_path / "s.txt", "[3,4,1,0,1,1,1][1,1,1][1,2,2][0][1][1,2]")).before == [(1, 2)]
    assert "from 0" in caplog.text


def test_names_from_a_table_come_back_in_the_plan(tmp_path):
    """A planner knows tasks by name, spaces included. A table lacks the cranes, and two starting bays give their
    number.
    """
    path = write(tmp_path / "ship.csv", FORMS["ship.csv"])
    assert "problem.cranes" in refusal(ship, path)
    result = evoquay.solve("qcsp", path, evaluations=2000, overrides={"problem.starting_bays": [1, 3]})
    assert [task["name"] for task in result.plan["tasks"]] == ["fore", "mid ship", "aft"]
    wrong = write(tmp_path / "wrong.csv", FORMS["ship.csv"].replace("5,fore", "5,for"))
    assert "line 3: under after: unknown task 'for'; did you mean 'fore'?" in refusal(ship, wrong, cranes=2)


@pytest.mark.parametrize("distribution", ["uniform", "cl1", "cl2"])
def test_the_generator_keeps_its_recipe(distribution, tmp_path):
    """The work is 0.8 of 15 bays of 400. A margin of 2 puts a crane at every third bay, and a density of 1 orders every
    pair within a bay.
    """
    options = "--tasks 50 --bays 15 --cranes 4 --capacity 400 --handling-rate 0.8 --margin 2 --precedence-density 1"
    assert (
        cli("generate", "qcsp", *options.split(), "--distribution", distribution, "-o", tmp_path / "s.txt").returncode
        == 0
    )
    made = ship(tmp_path / "s.txt")
    assert (made.tasks, sum(made.times), made.starting_bays) == (50, 0.8 * 15 * 400, [1, 4, 7, 10])
    assert set(made.before) == {(i, j) for j in range(50) for i in range(j) if made.bays[i] == made.bays[j]}


def test_hours_are_hours_in_a_table_that_is_no_bay_list(tmp_path):
    """50 moves at 25 an hour take as long."""
    path = write(tmp_path / "ship.csv", "task,bay,time (h),moves\nA,1,2,\nB,5,,50\n")
    assert case_of("qcsp", path, cranes=1).instance.times == [120, 120]


def test_a_bay_list_with_too_many_pairs_is_refused(tmp_path):
    """Each of 800 loads follows each of 800 discharges in the one bay, which makes 640,000 pairs."""
    rows = "".join(f"02,Hold,{operation},1\n" * 800 for operation in ("Discharge", "Load"))
    path = write(tmp_path / "bays.csv", f"bay,deck/hold,operation,moves\n{rows}")
    assert "more pairs than the limit of 500,000" in refusal(case_of, "qcsp", path, cranes=2)
