"""Call lists as planners keep them."""

import logging
from datetime import datetime, time

import openpyxl
import pytest

import evoquay
from support import INSTANCES, case_of, refusal, write

TERMINAL = {"quay": 900, "cranes": 8}
HEADER = "vessel,loa,eta,moves\n"


def read(tmp_path, text, problem="bacap", **parameters):
    case = case_of(problem, write(tmp_path / "calls.csv", text), **TERMINAL | parameters)
    case.problem.require_solvable(case.instance)
    return case.instance


def workbook(path, sheets, active=0, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.active = active
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("header", "cells", "parameters"),
    [
        ("ETA,ETA time", "2027-03-01,21:50", {}),
        ("Arrival time,Arrival date", "2150,1 March 2027", {}),
        ("ETA_DATE,ETA_TIME", "01.03.2027,21h50", {}),
        ("ETA,Hour of day", "2027-03-01,9:50 pm", {}),
        ("Date,ETA", "2027-03-01,21:50", {}),
        ("ETA,Agent", "01/03/2027 2150,North", {"dates": "day-first"}),
        ("ETA (LT),Agent", "46447.90972,North", {}),
        ("Heure,Jour", "21:50,2027-03-01", {"columns": {"arrival": ["Jour", "Heure"]}}),
    ],
)
def test_a_ship_that_comes_at_ten_to_ten_moors_at_ten(header, cells, parameters, tmp_path):
    week = read(tmp_path, f"vessel,loa,{header},hours\nTern,180,{cells},10\n", **parameters)
    assert week.calendar.date(week.vessels[0].arrival) == "2027-03-01 22:00"


@pytest.mark.parametrize(
    ("heading", "cell", "quarters"),
    [
        ("Crane hours", "65", 87),
        ("Work (min)", "3900", 87),
        ("Moves", '"1,625"', 87),
        ("Stay (h)", "5.27", 22),
        ("hours", "5:16", 22),
        ("Stay in days", "0.5", 48),
    ],
)
@pytest.mark.parametrize("problem", ["bacap", "robust-bap"])
def test_hours_stay_hours_whatever_the_period(problem, heading, cell, quarters, tmp_path):
    """65 crane hours, or 1625 moves at 25, take three cranes 21 h 40 min."""
    week = read(
        tmp_path, f"loa,eta,{heading},max cranes\n299.9,2027-03-01 06:00,{cell},3\n", problem, period_minutes=15
    )
    assert week.vessels[0].stay(3) == quarters


def test_a_ship_is_late_from_its_etd_and_one_without_is_read(tmp_path):
    path = write(
        tmp_path / "calls.csv",
        "vessel,loa,eta,ETD_TIME,hours\nTern,180,2027-03-01 06:00,2027-03-01 12:00,7\nSkua,90,2027-03-01 06:00,,7",
    )
    found = evoquay.solve("bacap", path, evaluations=50, overrides={"problem.quay": 900, "problem.cranes": 8})
    assert [row["delay_cost"] for row in found.plan["vessels"]] == [2000, 0]


def test_each_column_is_accounted_for(tmp_path, caplog):
    caplog.set_level(logging.INFO, "evoquay")
    text = "Vessel ID,loa_m,ETA,Requested ETD,Min QC,Moves,Crane hours,Agent\n"
    text += "T-1,200,2027-03-01 06:00,2027-03-02,2,99,40,North\n"
    week = read(tmp_path, text)
    assert (week.names, week.vessels[0].fewest, week.vessels[0].hours[0], week.vessels[0].due) == (["T-1"], 2, 20, 23)
    assert "'Min QC': fewest cranes" in caplog.text and "not used: 'Moves', 'Agent'" in caplog.text


def test_rows_of_units_and_sums_are_no_vessels_but_a_ship_called_total_is(tmp_path):
    rows = "vessel,loa,eta,work\n,m,local time,min\nTotal,100,2027-03-01 06:00,120\nTotal,,,120\n"
    week = read(tmp_path, rows)
    assert (week.names, week.vessels[0].hours) == (["Total"], (2, 1))


@pytest.mark.parametrize("problem", ["bacap", "bacasp", "robust-bap"])
def test_the_shipped_sheet_serves_every_berth_problem(problem):
    overrides = {"problem.quay": 1000, "problem.cranes": 10}
    plan = evoquay.pick(evoquay.solve(problem, INSTANCES / "calls.csv", evaluations=300, overrides=overrides).plan)
    rows = {row["name"]: row for row in plan["vessels"]}
    assert len(plan["vessels"]) == len(rows) + 1  # one ship calls twice
    assert rows["Boreal Fulmar"]["moors"] == "2027-03-15 06:00" and rows["Kelp Fulmar"]["position"] >= 500


def test_a_workbook_gives_its_active_sheet_its_outages_and_merged_values(tmp_path):
    day = datetime(2027, 3, 1)
    header = ["vessel", "loa", "ETA", None, "moves", "wait cost"]
    sheets = {
        "Week 9": [header, ["Tern", 100, day, time(6, 30), 90, 7], ["Skua", 100, day, time(9), 90]],
        "Week 10": [header, ["Kite", 100, day, time(6), 90]],
        "Outages": [
            ["Crane", "From", "To"],
            ["QC 2-3", day.replace(hour=8, minute=30), day.replace(hour=9, minute=30)],
        ],
    }
    path = workbook(tmp_path / "calls.xlsx", sheets, active=1, merged=["C1:D1", "F2:F3"])
    assert case_of("bacap", path, **TERMINAL).instance.names == ["Kite"]
    week = case_of("bacap", path, sheet="week 9", **TERMINAL).instance
    assert [(each.arrival, each.wait_cost) for each in week.vessels] == [(7, 7), (9, 7)]
    assert [each[:3] for each in week.outages] == [(8, 10, 2), (8, 10, 3)]
    assert "did you mean 'Week 9'" in refusal(case_of, "bacap", path, sheet="Week9", **TERMINAL)


def test_a_formula_without_its_result_is_refused_only_where_it_is_used(tmp_path):
    rows = [["loa", "arrival", "hours", "note"], [100, 0, 5, "=1+1"]]
    assert case_of("bacap", workbook(tmp_path / "a.xlsx", {"Calls": rows}), **TERMINAL)
    rows[0][-1] = "wait cost"
    assert "cell D2 is a formula" in refusal(
        case_of, "bacap", workbook(tmp_path / "b.xlsx", {"Calls": rows}), **TERMINAL
    )


@pytest.mark.parametrize(
    ("text", "parameters", "words"),
    [
        (HEADER + "A,100,06:00,90", {}, "line 1: arrival has times of day alone"),
        (HEADER + "A,100,2027-03-01,90\nA,100,2027-03-01,90", {}, "line 3: vessel 'A' already stands on line 2"),
        (
            "loa,eta,eta time,moves\n100,2027-03-01,06:00,90\n100,2027-03-01,,90",
            {},
            "line 3: arrival has a date, and no time",
        ),
        (
            "loa,eta date,eta time,moves\n100,2027-03-01,22:00,90\n100,2027-03-01,TBA,90",
            {},
            "line 3: arrival 'TBA' is no time",
        ),
        (HEADER + "Anna M,TBA,,300\nB,100,2027-03-01,90", {}, "line 2: arrival is empty"),
        (HEADER + "B,100,2027-03-01,90\nTotal,,2027-03-01,90", {}, "line 3: length is empty"),
        ("loa (m),position (ft),eta,moves\n100,5,2027-03-01,90", {}, "length is in m and desired_position is in ft"),
        (HEADER + "A,100,2027-03-01,90", {"columns": {"length": "Longueur"}}, "unknown heading 'Longueur'"),
        (HEADER + "A,100,2027-03-01,90", {"columns": {"lenght": "loa"}}, "did you mean 'length'"),
        (
            HEADER + "A,100,2027-03-01,90",
            {"outages": [{"crane": 9}]},
            "outage 1: crane '9' must name cranes from 1 to 8",
        ),
        (HEADER + "A,100,2027-03-01,90", {"outages": [{"crane": 1, "from": 5}]}, "outage 1: from '5' is not a date"),
        (HEADER + "A,100,2027-03-01,90", {"outages": [{"quay_from": 5}]}, "give either `crane`, or"),
        (
            HEADER + "A,800,2027-03-01,90",
            {"outages": [{"quay_from": 400, "quay_to": 410}]},
            "line 2: vessel A finds no quay",
        ),
        ("loa,arrival,hours,fixed_start\n100,5,2,3", {}, "line 2: vessel 1 is fixed to moor at 3, before it can at 5"),
        ("loa,arrival,hours,max_position\n100,5,2,99", {}, "does not fit in its stretch"),
    ],
)
def test_what_cannot_be_read_or_cannot_hold_is_refused_with_its_place(text, parameters, words, tmp_path):
    assert words in refusal(read, tmp_path, text, **parameters)


def test_a_clash_names_only_the_vessels_that_clash(tmp_path):
    """Any two of the long ones fit on 900 m, and the short one fits beside any two."""
    rows = "A,350,0,9,1\nShort,50,0,9,2\nB,350,0,9,3\nC,350,0,9,4\nLater,350,0,9,30\n"
    assert "the decisions for A, B and C cannot all hold" in refusal(
        read, tmp_path, "vessel,loa,arrival,hours,fixed_start\n" + rows
    )


def test_a_pasted_table_with_units_in_its_cells_and_odd_spaces_and_digits_is_read(tmp_path):
    week = read(tmp_path, "```csv\nvessel,loa,eta,work\nSea\xa0Tern,171.5 m,2027-03-01,\uff11\uff12\n```\n")
    assert (week.names, week.vessels[0].length, week.vessels[0].hours[0]) == (["Sea Tern"], 172, 12)


@pytest.mark.parametrize("cranes", ["2 to 4", "QC2-QC4", "2, 3 and 4", [2, 3, 4]])
def test_an_outage_may_name_several_cranes(cranes, tmp_path):
    assert read(tmp_path, HEADER + "A,100,2027-03-01,90", outages=[{"crane": cranes}]).cranes_out(0) == {2, 3, 4}


def test_a_cancelled_call_is_not_planned_and_periods_can_look_like_serial_dates(tmp_path):
    week = read(tmp_path, "vessel,loa,arrival (periods),hours,status\nA,100,40000,5,Cancelled\nB,100,41000,5,firm")
    assert (week.names, week.calendar, week.vessels[0].arrival) == (["B"], None, 41000)
