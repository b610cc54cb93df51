from collections import Counter
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evoquay
from evoquay.plugins.terminal.berth.problem import BerthsWithCraneCounts
from support import TINY_TERMINAL, case_of, cli, refusal, write
from support.strategies import damaged

TABLE = """Vessel,Arrival,Due,Length,Desired position,Fewest cranes,Most cranes,Workload
Ægir,2026-03-14 06:00,2026-03-14 20:00,30,1,2,4,40
=Nord,2026-03-14 07:30,2026-03-15 02:00,25,10,1,2,12
"""
TERMINAL = {"quay": 60, "cranes": 5}


@pytest.mark.parametrize(
    "row, message",
    [
        ("11 0 9 10 100 200 1 1 1 4", "line 3: vessel 2 is 11 long, and the quay takes 1 to 10"),
        ("5 0 9 10 100 200 1 3 3 4", "line 3: vessel 2 needs 3 cranes"),
        ("5 0 9 10 100", "line 3: vessel 2 has 5 values"),
        ("5 0 9 10 100 200 1 1 2 4", "line 3: vessel 2 takes 1 to 2 cranes, so it needs 2 stays, not 1"),
        ("5 0 9 10 -100 200 1 1 1 4", "line 3: vessel 2 has a negative wait cost"),
        ("5 0 9 10 100 200 1 1 1 0", "line 3: vessel 2 stays for less than one period"),
        ("5 0 9 10 1000000000 200 1 1 1 1000000000", "costs times hours could pass the limit"),
        ("", "line 1: the header says 2 vessels, and there are 1"),
    ],
)
def test_a_damaged_file_names_the_line_and_the_vessel(row, message, tmp_path):
    """The header gives a quay of 10, 2 cranes and 2 vessels. The second vessel stands on line 3, with one fault each
    time.
    """
    path = write(tmp_path / "t.dat", "\n".join([*TINY_TERMINAL.splitlines()[:2], row]))
    assert message in refusal(case_of, "bacap", path)


@pytest.mark.parametrize("name, text", [("t.dat", TINY_TERMINAL), ("t.csv", TABLE)])
@settings(max_examples=400)
@given(choices=st.data())
def test_no_damage_crashes_a_reader(name, text, choices):
    """Files are edited by hand, so any bytes must give vessels or a message that names the file, never a traceback."""
    try:
        assert (
            BerthsWithCraneCounts(**TERMINAL).read(evoquay.Source(name, choices.draw(damaged(text.encode())))).vessels
        )
    except evoquay.InputError as error:
        assert error.place.file == name


def test_names_and_dates_come_back_and_no_vessel_moors_before_it_arrives(tmp_path):
    """Lying side by side is cheaper than waiting, so each moors at once. Periods are hours, so 07:30 rounds up to
    08:00.
    """
    overrides = {f"problem.{key}": value for key, value in TERMINAL.items()}
    plan = evoquay.solve("bacasp", write(tmp_path / "t.csv", TABLE), evaluations=3000, overrides=overrides).plan
    assert [(each["name"], each["moors"]) for each in plan["vessels"]] == [
        ("Ægir", "2026-03-14 06:00"),
        ("=Nord", "2026-03-14 08:00"),
    ]


def test_a_workbook_with_a_title_gives_what_the_csv_gives(tmp_path):
    """The same calls, as date and number cells below a title on the second sheet. Only the names differ, by the `=`."""
    workbook = openpyxl.Workbook()
    workbook.active.append(["Notes, and no table"])
    sheet = workbook.create_sheet()
    header, *vessels = (line.split(",") for line in TABLE.replace("=", "").splitlines())
    for row in (
        ["Week 11"],
        [],
        header,
        *([name, *map(datetime.fromisoformat, rest[:2]), *map(float, rest[2:])] for name, *rest in vessels),
    ):
        sheet.append(row)
    workbook.save(tmp_path / "t.xlsx")
    from_workbook, from_csv = (
        case_of("bacap", path, **TERMINAL).instance for path in (tmp_path / "t.xlsx", write(tmp_path / "t.csv", TABLE))
    )
    assert [each._replace(line=0) for each in from_workbook.vessels] == [
        each._replace(line=0) for each in from_csv.vessels
    ]


def test_a_table_needs_the_terminals_parameters(tmp_path):
    """A list of calls does not say how long the quay is, and any default would plan for another terminal."""
    assert "--set problem.quay" in refusal(case_of, "bacap", write(tmp_path / "t.csv", TABLE))


def test_the_generators_keep_the_papers_recipes(tmp_path):
    """The terminals are the paper's InstMB and InstPK. 60%, 30% and 10% of 40 vessels are 24, 12 and 4, and each is due
    1.5 times its shortest stay after it arrives, rounded up.
    """
    for recipe in ("mb", "pk"):
        assert (
            cli("generate", "bacap", "--recipe", recipe, "--vessels", 40, "-o", tmp_path / f"{recipe}.dat").returncode
            == 0
        )
    mb, pk = (case_of("bacap", tmp_path / f"{recipe}.dat").instance for recipe in ("mb", "pk"))
    assert (mb.quay, mb.horizon, mb.cranes, pk.quay, pk.horizon, pk.cranes) == (100, 210, 10, 120, 300, 11)
    assert Counter((each.fewest, each.most) for each in mb.vessels) == {(1, 2): 24, (2, 4): 12, (4, 6): 4}
    assert all(each.due == each.arrival + -(-3 * each.hours[-1] // 2) for each in mb.vessels + pk.vessels)
