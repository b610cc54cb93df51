"""Call lists, bay lists, outages and plans that must be read rightly, or refused with the cause."""

import logging
import re
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import evoquay
from evoquay import InputError
from support import case_of, refusal, write

TERMINAL = {"quay": 900, "cranes": 8}
DAY = datetime(2027, 6, 7)


@pytest.fixture
def calls(tmp_path):
    def read(text, problem="bacap", name="calls.csv", **parameters):
        return case_of(problem, write(tmp_path / name, text), **TERMINAL | parameters).instance

    return read


@pytest.fixture
def bays(tmp_path):
    """At 60 moves an hour, a task's minutes are its moves."""
    return lambda text, **parameters: (
        case_of("qcsp", write(tmp_path / "bays.csv", text), cranes=2, moves_per_hour=60, **parameters).instance
    )


def arrivals(week):
    return [week.calendar.date(each.arrival) for each in week.vessels]


def from_workbook(path, rows, formats=(), epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for cell in formats:
        book.active[cell].number_format = "h:mm"
    book.save(path)
    return case_of("bacap", path, **TERMINAL).instance


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
@pytest.mark.parametrize("midnight", [timedelta(days=1), 1, "24:00", 2400])
def test_a_time_of_24_00_is_the_end_of_the_day(midnight, epoch, tmp_path):
    """A spreadsheet keeps it as one whole day, which openpyxl gives as a duration or as a date in 1900."""
    rows = [["LOA", "ETA date", "ETA time", "Stay"], [90, DAY, time(7), 5], [90, DAY, midnight, 5]]
    week = from_workbook(tmp_path / "a.xlsx", rows, ["C3"] if midnight == 1 else [], epoch)
    assert arrivals(week) == ["2027-06-07 07:00", "2027-06-08 00:00"]


def test_serial_dates_count_from_the_workbooks_own_epoch(tmp_path):
    """The same day has a number that is 1462 lower where dates count from 1904."""
    serial = (DAY - datetime(1904, 1, 1)).days + 0.5
    rows = [["LOA", "ETA", "Stay"], [90, serial, 5]]
    assert arrivals(from_workbook(tmp_path / "a.xlsx", rows, epoch=CALENDAR_MAC_1904)) == ["2027-06-07 12:00"]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("ETA time", "0.375", "0.75"),
        ("Time", "900.0", "1800.0"),
        ("Hora", "9.00", "18.00"),
        ("ETA time", "2027-06-07 09:00", "2027-06-07 18:00"),
        ("", "9am", "6 PM"),
    ],
)
def test_other_forms_of_a_column_of_times(heading, first, second, calls):
    """Each pair is 09:00 and 18:00."""
    week = calls(f"loa,ETA,{heading},hours\n90,2027-06-07,{first},5\n90,2027-06-07,{second},5")
    assert arrivals(week) == ["2027-06-07 09:00", "2027-06-07 18:00"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("loa,ETA date,ETA time,hours\n90,2027-06-07,morning,5", "line 2: arrival 'morning' is no time of day"),
        ("loa,ETA,Time,hours\n90,2027-06-07,TBA,5", "line 2: arrival 'TBA' is no time of day"),
        ("loa,ETA,Time,hours\n90,2027-06-07,6,5", "could be an hour or minutes past midnight"),
        ("loa,ETA,ETA time,hours\n90,2027-06-07,07:00,5\n90,2027-06-07,2027-06-09,5", "line 3: arrival '2027-06-09'"),
        ("ETA,loa,Time,hours\n2027-06-07,90,07:00,5", "'Time' does not stand beside it"),
        ("vessel,loa,eta,moves\n#N/A,90,2027-06-07,50", "line 2: vessel is #N/A"),
        ("loa,eta,moves,status\n90,2027-06-07,50,#REF!", "line 2: status is #REF!"),
        ("loa,eta,etd,Moves [TEU]\n90,2027-06-07,2027-06-08,50", "'Moves [TEU]' is in TEU; a 40-foot container"),
        ("loa,eta,TEU\n90,2027-06-07,50", "is in TEU"),
        ("loa,eta,moves\n90,2027-06-07,50 TEU", "is in TEU"),
        ("loa,eta,Discharge (t),Load (t)\n90,2027-06-07,50,60", "is in tonnes; write the number of containers"),
        ("loa,eta,Moves/h\n90,2027-06-07,50", "is in h; write the number of containers"),
        ("loa,eta,Stay (shifts)\n90,2027-06-07,2", "is in shifts; write it in s, min, h"),
        ("loa,eta,moves,Position (bollard)\n90,2027-06-07,50,12", "is in bollards"),
        ("loa,eta,moves,Delay cost (per day)\n90,2027-06-07,50,24000", "write the cost of one period of 60 min"),
        ("loa,Arrival (min),Stay (h)\n90,120,5", "write all times in one unit"),
        ("loa,eta,etd\n90,2027-06-07,", "line 2: due must be after the arrival"),
        ("loa,eta,discharge\n90,2027-06-07,50", "no column moves"),
    ],
)
def test_what_would_be_misread_is_refused(text, words, calls):
    """Each would else give a valid plan for other ships than those that come."""
    assert words in refusal(calls, text)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Disch,Load,Restows", "120,110,20"),
        ("Import moves,Export moves", "250,"),
        ("Moves,Discharge,Load", "250,1,1"),
        ("Containers (TEU),Moves", "420,250"),
        ("Containers (TEU),Discharge,Load", "420,200,50"),
        ("Move(s)", "250"),
        ("Stay (s),TEU", "36000,420"),
    ],
)
def test_250_moves_take_one_crane_ten_hours(header, cells, calls):
    """The parts add up to the moves, and a column of TEU does no harm beside one that tells the stay."""
    assert calls(f"loa,eta,{header}\n90,2027-06-07,{cells}").vessels[0].stay(1) == 10


@pytest.mark.parametrize("problem", ["bacap", "robust-bap"])
def test_without_moves_a_ship_stays_until_its_etd(problem, calls, caplog):
    """From 08:00 to 17:30 is 9.5 hours, or ten periods. A ship with no work and no ETD stays for one."""
    week = calls("loa,ETA,ETD\n90,2027-06-07 08:00,2027-06-07 17:30", problem, period_minutes=60)
    assert week.vessels[0].stay(1) == 10 and "stays from its ETA to its ETD" in caplog.text
    text = "loa,ETA,ETD,moves\n90,2027-06-07 08:00,2027-06-07 17:30,0\n90,2027-06-07 08:00,,0"
    assert [each.stay(1) for each in calls(text, problem, period_minutes=60).vessels] == [10, 1]


def test_a_ship_whose_name_begins_with_total_is_no_row_of_sums(calls):
    """It only lacks its arrival."""
    with pytest.raises(InputError, match=r"line 3.*arrival is empty"):
        calls("vessel,arrival,loa,hours\nA,1,90,5\nTotal Eclipse,,80,4\n")


def test_each_status_is_understood_or_named(calls, caplog):
    """A call that may still come keeps its berth."""
    caplog.set_level(logging.INFO, "evoquay")
    off = ["Port omitted", "BLANKED", "Diverted to Sines", "Annulé", "Cancelled - no pilot", "No call"]
    doubtful = ["Not cancelled", "Omit?", "Cancellation pending", "Diverted from Sines", "Omits Sines"]
    coming = ["Confirmed", "", "at anchor"]
    rows = "".join(f"V{at},90,{at},5,{status}\n" for at, status in enumerate(off + doubtful + coming))
    assert calls("vessel,loa,arrival,hours,status\n" + rows).names == [f"V{at}" for at in range(6, 14)]
    assert re.findall(r"the status '(.*)' is not understood", caplog.text) == doubtful
    assert re.findall(r"status '(.*)', so the call is passed over", caplog.text) == off


@pytest.mark.parametrize("problem", ["bacap", "robust-bap"])
def test_bad_rows_of_every_kind_are_named_together(problem, calls):
    """Line 5 alone is good. The others fail in the date, the length, the moves, the width, the fit and the name."""
    rows = ["A,90,soon,50", "B,long,2027-06-07,50", "C,90,2027-06-07,", "D,90,2027-06-07,50", "E,90,5,2027-06-07,50"]
    rows += ["F,950,2027-06-07,50", "D,90,2027-06-07,50"]
    message = refusal(calls, "vessel,loa,eta,moves\n" + "\n".join(rows), problem)
    assert re.findall(r", line (\d+):", message) == ["2", "3", "4", "6", "7", "8"]


def test_a_table_of_outages_takes_pandas_numbers_and_names_all_bad_rows(calls, tmp_path):
    """pandas writes crane 3 as 3.0 once another row has no crane."""
    text = "loa,eta,moves\n90,2027-06-07,50"
    outages = write(tmp_path / "out.csv", "crane,quay_from,quay_to\n3.0,,\n,1.0,20.0\n")
    assert calls(text, outages=str(outages)).cranes_out(0) == {3}
    write(outages, "crane,from\n3.5,\n2,\n2,soon\n")
    assert re.findall(r", line (\d+):", refusal(calls, text, outages=str(outages))) == ["2", "4"]


def test_a_table_saved_as_text_is_still_a_table(calls):
    """Excel's `Unicode Text` has tabs and the ending .txt."""
    assert calls("Vessel\tLOA\tETA\tMoves\nTern\t90\t2027-06-07\t50", name="calls.txt").names == ["Tern"]


def test_a_plan_with_a_row_of_totals_is_checked(tmp_path):
    """The planner has summed the cranes below the plan."""
    path = write(tmp_path / "calls.csv", "vessel,loa,eta,hours\nA,90,2027-06-07,5\nB,90,2027-06-07,5")
    plan = "name,moors,position,cranes\nA,2027-06-07 00:00,1,1\nB,2027-06-07 00:00,101,1\nTotal (2 ships),,102,2"
    overrides = {"problem.quay": 900, "problem.cranes": 8}
    [verdict] = evoquay.check("bacap", path, write(tmp_path / "plan.csv", plan), overrides=overrides)
    assert not verdict.faults and verdict.objectives["cost"] == 0


def test_a_ships_bay_numbers_are_neighbours_unless_the_user_says_otherwise(bays, caplog):
    """Bays 14, 18 and 22 are the fourth, fifth and sixth along the ship."""
    text = "Bay,Moves\n14,50\n18,50\n22,50"
    assert bays(text).bays == [4, 5, 6] and "problem.bay_numbers" in caplog.text
    caplog.clear()
    assert bays(text, bay_numbers="consecutive").bays == [14, 18, 22]
    assert bays("Bay,Time\n1,5\n3,5\n5,5", bay_numbers="ship").bays == [1, 1, 2]
    assert bays("Bay,Time\n1,5\n3,5\n4,5").bays == [1, 3, 4] and not caplog.text
    assert bays("Bay,Moves\n01,5\n03,5\n06,5").bays == [1, 3, 6] and "problem.bay_numbers" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "Bay,Deck/Hold,Operation,Moves\n09/11,OD,DSCH,20\n09-11,UD,LOAD,30\nBay 14,OD,LOAD,15",
        "Bay,Deck disch,Hold disch,Hold load,Deck load,Total\n10,20,0,30,,50\n14,-,0,0,15,15\nTotals:,20,0,30,15,65",
        "Bay,D/H,Discharge,Load\n10,Deck,20,\n10,Hold,,30\nSubtotal bay 10,,20,30\n14,Deck,0,15\n,,20,45",
        "Bay,Disch deck,Disch hold,Discharge,Load hold,Load deck,Load\n10,20,0,20,30,0,30\n14,0,0,0,0,15,15",
        "Bay,Operation,Deck,Hold\n10,Discharge,20,\n10,Load,,30\n14,Load,15,",
    ],
)
def test_bay_lists_of_every_layout_give_the_same_ship(text, bays):
    """Bay 10 has 20 to discharge from the deck and then 30 to load into the hold. Bay 14 has 15 to load on deck."""
    ship = bays(text)
    assert ship.names == ["10 deck discharge", "10 hold load", "14 deck load"]
    assert (ship.times, ship.bays, ship.before) == ([20, 30, 15], [3, 3, 4], [(0, 1)])


def test_restows_are_lifted_before_the_work_below_them(bays):
    """They stand on the hatch cover."""
    assert bays("Bay,Deck/Hold,Operation,Moves\n06,Hold,Discharge,9\n06,Deck,Restow,4").before == [(1, 0)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Bay,Discharge,Load,Reefers,Total\n02,10,10,5,25", "the total is 25, and the columns that are read"),
        ("Bay,Moves\n02/06,10", "spans several 40-foot bays"),
        ("Bay,Boxes (TEU)\n02,10", "is in TEU"),
    ],
)
def test_a_bay_list_that_would_lose_work_is_refused(text, words, bays):
    """The plan would else be too short, or put two bays' work in one."""
    assert words in refusal(bays, text)
