"""Replanning, bay lists, and the files that a planner hands on."""

import html
import json
import re
from datetime import datetime

import openpyxl
import pytest

import evoquay
from evoquay.core.analysis.plan_files import write_plan
from support import INSTANCES, case_of, cli, refusal, write

TERMINAL = {"problem.quay": 400, "problem.cranes": 4}
HEADER = "vessel,loa,eta,etd,crane hours,min cranes,max cranes\n"
TERN = "Tern,300,2027-03-01 00:00,2027-03-01 10:00,40,4,4\n"
SKUA = "Skua,300,2027-03-02 00:00,2027-03-02 05:00,20,4,4\n"
KITE = "Kite,300,2027-03-02 05:00,2027-03-02 10:00,20,4,4\n"
BAYS = """Bay,Deck/Hold,Operation,Moves
02,Deck,Load,25
02,Hold,Load,25
01,Hold,Discharge,25
03,Deck,Discharge,25
06,Deck,Discharge,10
14,Hold,Load,50
"""


def planned(tmp_path, rows, problem="bacasp", **more):
    path = write(tmp_path / "calls.csv", HEADER + rows)
    return evoquay.solve(problem, path, evaluations=500, overrides=TERMINAL | more).plan


def replanned(tmp_path, rows, old, now, problem="bacasp", **parameters):
    path, overrides = (
        write(tmp_path / "new.csv", HEADER + rows),
        TERMINAL | {f"problem.{k}": v for k, v in parameters.items()},
    )
    plan = evoquay.replan(problem, path, old, now, evaluations=3000, overrides=overrides).plan
    assert not evoquay.check(problem, path, plan, overrides=overrides)[0].faults
    return plan, {row["name"]: row for row in plan["vessels"]}


@pytest.mark.parametrize("problem", ["bacap", "bacasp"])
def test_a_moored_ship_that_loses_a_crane_goes_on_with_the_others(problem, tmp_path):
    """By 04:00, 16 of its 40 crane hours are done. Three cranes need 8 hours for the rest, or a hair more."""
    outage = {"crane": 2, "from": "2027-03-01 04:00", "to": "2027-03-01 20:00"}
    plan, rows = replanned(
        tmp_path, TERN, planned(tmp_path, TERN, problem), "2027-03-01 05:00", problem, outages=[outage]
    )
    assert (rows["Tern"]["moors"], rows["Tern"]["leaves"]) == ("2027-03-01 00:00", "2027-03-01 12:00")
    assert rows["Tern"]["reduced"] == [{"from": "2027-03-01 04:00", "to": "2027-03-01 12:00", "cranes": 3}]
    assert [(each["name"], each["reason"]) for each in plan["changes"]] == [("Tern", "loses a crane")]


@pytest.mark.parametrize(("change_cost", "moved"), [(10_000, ["Skua", "Kite"]), (50_000, ["Skua"])])
def test_another_ship_moves_only_for_a_gain_above_the_cost_of_a_change(change_cost, moved, tmp_path):
    """Skua comes an hour late. Putting Kite off by an hour costs 5,000 in all; waiting for Kite costs 29,000."""
    old = planned(tmp_path, TERN + SKUA + KITE)
    late = SKUA.replace("02 00:00", "02 01:00") + KITE  # Tern has left, so the list begins a day later
    plan, _ = replanned(tmp_path, late, old, "2027-03-01 20:00", change_cost=change_cost)
    assert [each["name"] for each in plan["changes"]] == [*moved, "Tern"]
    assert plan["objectives"]["cost"] == (5000 if len(moved) == 2 else 29_000)


def test_check_matches_names_and_dates_also_in_a_plan_of_release_1_0_0(tmp_path):
    plan = planned(tmp_path, TERN + SKUA + KITE)
    resorted = write(tmp_path / "resorted.csv", HEADER + KITE + SKUA)
    for header in (plan, {}):
        rest = {key: header[key] for key in ("calendar",) if key in header} | {"vessels": plan["vessels"][1:]}
        assert evoquay.check("bacasp", resorted, rest, overrides=TERMINAL)[0][:2] == (
            dict.fromkeys(plan["costs"], 0) | {"cost": 0},
            [],
        )
    assert (
        "'Tern' that the call list has not" in evoquay.check("bacasp", resorted, plan, overrides=TERMINAL)[0].faults[0]
    )


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        (
            {"outages": [{"crane": 3, "from": "2027-03-01 09:30", "to": "2027-03-01 11:00"}]},
            "crane 3, which is out of service at 2027-03-01 09:00",
        ),
        (
            {"outages": [{"quay_from": 200, "quay_to": 201, "to": "2027-03-01 01:00"}]},
            "lies on quay that is out of service",
        ),
    ],
)
def test_the_checker_knows_the_outages(parameters, words, tmp_path):
    plan, overrides = planned(tmp_path, TERN), TERMINAL | {f"problem.{key}": value for key, value in parameters.items()}
    assert words in evoquay.check("bacasp", tmp_path / "calls.csv", plan, overrides=overrides)[0].faults[0]


def test_a_bay_is_worked_from_deck_to_hold_and_back_and_its_halves_are_one_bay(tmp_path):
    """Bay 02 with 01 and 03 takes 4 hours. Bay 06 is too near to be served beside it, and adds 24 min and a move."""
    found = evoquay.solve("qcsp", write(tmp_path / "bays.csv", BAYS), evaluations=3000, overrides={"problem.cranes": 2})
    in_turn = [task["name"] for task in sorted(found.plan["tasks"], key=lambda task: task["start"]) if task["bay"] < 4]
    assert in_turn == ["03 deck discharge", "01 hold discharge", "02 hold load", "02 deck load"]
    assert found.objectives == {"makespan": 265}


@pytest.mark.parametrize("problem", ["bacap", "robust-bap"])
def test_a_stay_comes_from_the_crane_plan_which_the_row_holds(problem, tmp_path):
    """By its moves alone, two cranes would take 192 minutes."""
    bays = write(tmp_path / "lists" / "tern.csv", BAYS)
    path = write(
        tmp_path / "calls.csv",
        "vessel,loa,eta,moves,work list,min cranes,max cranes\nTern,200,2027-03-01,160,lists/tern.csv,2,2",
    )
    overrides = TERMINAL | {"problem.period_minutes": 15}
    plan = evoquay.pick(evoquay.solve(problem, path, evaluations=50, overrides=overrides).plan)
    [row] = plan["vessels"]
    assert row["leaves"] == "2027-03-01 04:30"
    assert evoquay.check("qcsp", bays, {"tasks": row["tasks"]}, overrides={"problem.cranes": 2})[0].faults == []
    row["tasks"][0]["start"] = 0
    assert "in the crane plan of vessel Tern" in evoquay.check(problem, path, plan, overrides=overrides)[0].faults[0]


def test_a_study_runs_again_when_a_bay_list_changes(tmp_path):
    path = write(tmp_path / "calls.csv", "loa,eta,etd,work list,max cranes\n200,2027-03-01,2027-03-01,bays.csv,1")
    spec = {
        "problem": {"type": "bacap", "instances": [str(path)], "quay": 400, "cranes": 4},
        "algorithms": {"ga": "ga"},
    }
    costs = []
    for moves in (25, 50):
        write(tmp_path / "bays.csv", f"bay,moves\n2,{moves}")
        costs += evoquay.run(spec | {"budget": {"evaluations": 5}}, tmp_path / "out").runs().cost.tolist()
    assert costs == [2000, 4000]


def test_a_workbook_goes_round_through_edits_check_and_replan(tmp_path):
    name, settings = '=HYPERLINK("x")<b>', [f"--set={key}={value}" for key, value in TERMINAL.items()]
    rows = TERN.replace("Tern", '"' + name.replace('"', '""') + '"') + SKUA
    old = write(tmp_path / "old.json", json.dumps(planned(tmp_path, rows)))
    calls, book, page = (tmp_path / each for each in ("calls.csv", "plan.xlsx", "plan.html"))
    outage = "--set=problem.outages=[{crane: 1, from: 2027-03-01 04:00, to: 2027-03-01 08:00}]"
    done = cli("replan", "bacasp", calls, old, "--now", "2027-03-01 04:00", *settings, outage, "-o", book, "-o", page)
    assert done.returncode == 0 and "loses a crane" in done.stdout
    text = page.read_text("utf-8")
    assert name not in text and "&lt;b&gt;" in text and "Mon 01 Mar" in text and "crane 1" in html.unescape(text)

    overrides = TERMINAL | {"problem.outages": [{"crane": 1, "from": "2027-03-01 04:00", "to": "2027-03-01 08:00"}]}
    edited = openpyxl.load_workbook(book)
    assert (edited["Plan"]["A2"].value, edited["Plan"]["A2"].data_type) == (name, "s")
    for moors, is_valid in ((datetime(2027, 3, 1, 9), False), (datetime(2027, 3, 2, 3), True)):
        edited["Plan"]["B3"] = moors
        edited.save(book)
        [verdict] = evoquay.check("bacasp", calls, book, overrides=overrides)
        assert (not verdict.faults) == is_valid
    new = evoquay.replan("bacasp", calls, book, "2027-03-01 06:00", evaluations=100, overrides=overrides).plan
    assert (new["changes"], new["vessels"][1]["moors"]) == ([], "2027-03-02 03:00")


@pytest.mark.parametrize(
    ("problem", "file", "ending"),
    [("qcsp", "feeder-1.txt", "xlsx"), ("bacap", "week.dat", "xlsx"), ("bacasp", "week.dat", "csv")],
)
def test_plans_of_text_files_are_read_back_from_tables(problem, file, ending, tmp_path):
    found = evoquay.solve(problem, INSTANCES / file, evaluations=100)
    write_plan(case_of(problem, INSTANCES / file), found.plan, path := tmp_path / f"plan.{ending}")
    [verdict] = evoquay.check(problem, INSTANCES / file, path)
    assert not verdict.faults and verdict.objectives.items() >= found.objectives.items()


def test_a_picture_names_every_vessel_however_small_its_box(tmp_path):
    rows = "".join(
        f"Northern Shearwater {number},40,2027-03-{1 + number % 9:02} {number % 24:02}:00,,1,1,1\n"
        for number in range(40)
    )
    plan = planned(tmp_path, rows)
    write_plan(case_of("bacasp", tmp_path / "calls.csv", quay=400, cranes=4), plan, tmp_path / "plan.svg")
    assert (tmp_path / "plan.svg").read_text("utf-8").count("Northern") == 40


def test_hundreds_of_names_are_shrunk_so_as_not_to_bury_a_picture(tmp_path):
    """A stay of an hour is a narrow box. A name that stood beside it would be of a readable size, over 4 points."""
    rows = "".join(
        f"Northern Shearwater {number},40,2027-03-{3 + number % 9:02} {number % 24:02}:00,,1,1,1\n"
        for number in range(250)
    )
    plan = planned(tmp_path, TERN + rows)
    write_plan(case_of("bacasp", tmp_path / "calls.csv", quay=400, cranes=4), plan, tmp_path / "plan.svg")
    sizes = re.findall(r"([\d.]+)px[^>]*>Northern", (tmp_path / "plan.svg").read_text("utf-8"))
    assert len(sizes) == 250
    assert max(map(float, sizes)) < 4


@pytest.mark.parametrize(
    ("problem", "now", "words"),
    [("bacasp", "Tuesday", "--now: 'Tuesday' is not a date"), ("bacap", "2027-03-01", "the plan is for 'bacasp'")],
)
def test_bad_replanning_is_refused(problem, now, words, tmp_path):
    assert words in refusal(replanned, tmp_path, TERN, planned(tmp_path, TERN), now, problem)


def test_a_ship_with_fixed_cranes_can_lose_one_when_moored_but_not_be_planned_so(tmp_path):
    path = write(tmp_path / "fixed.csv", "vessel,loa,arrival,workload,fixed_start,fixed_cranes\nTern,100,0,30,0,1-3")
    old = evoquay.solve("bacasp", path, evaluations=5, overrides=TERMINAL).plan
    overrides = TERMINAL | {"problem.outages": [{"crane": 2, "from": 4}]}
    assert "cannot lie as decided" in refusal(evoquay.solve, "bacasp", path, overrides=overrides)
    assert evoquay.replan("bacasp", path, old, 5, evaluations=5, overrides=overrides).plan["vessels"][0]["end"] == 13


@pytest.mark.parametrize(
    ("now", "leaves"), [("2027-03-02 04:00", "2027-03-02 06:00"), ("2027-03-02 07:00", "2027-03-02 05:00")]
)
def test_a_ship_with_more_work_stays_on_unless_the_next_has_taken_its_place(now, leaves, tmp_path):
    _, rows = replanned(tmp_path, SKUA.replace(",20,", ",24,") + KITE, planned(tmp_path, SKUA + KITE), now)
    assert (rows["Skua"]["leaves"], rows["Kite"]["moors"]) == (leaves, leaves)


def test_an_outage_holds_up_a_ship_that_has_left_only_on_paper(tmp_path):
    outage = {"crane": "1-2", "from": "2027-03-01 02:00", "to": "2027-03-01 12:00"}
    _, rows = replanned(tmp_path, TERN, planned(tmp_path, TERN), "2027-03-01 11:00", outages=[outage])
    assert rows["Tern"]["leaves"] == "2027-03-01 15:00"


def test_when_the_week_rolls_on_a_ships_calls_are_matched_by_their_arrivals(tmp_path):
    first, second, third = (TERN.replace("03-01", f"03-0{day}") for day in (1, 4, 8))
    plan, _ = replanned(tmp_path, (second + third).upper(), planned(tmp_path, first + second), "2027-03-04 03:00")
    assert plan["vessels"][0]["moors"] == "2027-03-04 00:00"


@pytest.mark.parametrize("change", [{"cranes": 0}, {"start": 2**52}, {"reduced": [3]}, {"left": "soon"}])
def test_a_damaged_plan_in_force_is_refused(change, tmp_path):
    old = planned(tmp_path, TERN)
    old["vessels"][0] |= change
    assert "vessel Tern" in refusal(replanned, tmp_path, TERN, old, "2027-02-28")


def test_replan_warns_of_a_forgotten_outage_and_claims_no_proof(tmp_path, caplog):
    """More outages are what replanning is for. With nothing changed, the plan is kept, which proves nothing."""
    calls = write(tmp_path / "calls.csv", "vessel,ETA,LOA,moves\nTern,2027-03-15 06:00,100,50\n")
    bare = {"problem.quay": 300, "problem.cranes": 3}
    one, two = (bare | {"problem.outages": [{"crane": each} for each in out]} for out in ([1], [1, 2]))
    plan = evoquay.solve("bacasp", calls, evaluations=9, overrides=one).plan
    for terminal, warns in ((one, False), (two, False), (bare, True)):
        result = evoquay.replan("bacasp", calls, plan, "2027-03-15 00:00", evaluations=9, overrides=terminal)
        assert ("`--set` missing" in caplog.text, result.reason == "optimal") == (warns, False)


@pytest.mark.parametrize(
    ("now", "words"),
    [
        ("2026-03-01 05:00", "no vessel moors before 2027-03-01 00:00"),
        ("2028-03-01 05:00", "the plan in force ends at 2027-03-01 10:00"),
        ("2027-02-22 05:00", None),
        ("2027-03-01 05:00", None),
    ],
)
def test_replan_doubts_a_time_far_from_the_plan(now, words, tmp_path, caplog):
    """A year off is a slip of the pen. A week ahead, and during Tern's stay, are when people replan."""
    replanned(tmp_path, TERN, planned(tmp_path, TERN), now)
    assert words in caplog.text if words else "--now" not in caplog.text


@pytest.mark.parametrize("earlier", ["2027-03-02", "2027-03-02 06:10"])
def test_replan_doubts_a_time_before_the_last_replanning(earlier, tmp_path, caplog):
    """A date without its hour is midnight, when Kite, which has moored by six, had not."""
    revised, _ = replanned(tmp_path, SKUA + KITE, planned(tmp_path, SKUA + KITE), "2027-03-02 06:45")
    replanned(tmp_path, SKUA + KITE, revised, "2027-03-02 06:45")
    assert "--now" not in caplog.text
    replanned(tmp_path, SKUA + KITE, revised, earlier)
    assert "before the plan in force was made, at 2027-03-02 06:45" in caplog.text


def test_an_earlier_time_reopens_a_plan_that_is_up_to_date(tmp_path):
    """Skua comes an hour late and waits for Kite, which costs 24,000 more than putting Kite off."""
    rows, old = TERN + SKUA.replace("02 00:00", "02 01:00") + KITE, planned(tmp_path, TERN + SKUA + KITE)
    dear, _ = replanned(tmp_path, rows, old, "2027-03-01 12:00", change_cost=50_000)
    same, earlier = (replanned(tmp_path, rows, dear, now)[0] for now in ("2027-03-01 12:00", "2027-03-01 06:00"))
    assert [dear["objectives"]["cost"] - each["objectives"]["cost"] for each in (same, earlier)] == [0, 24_000]


def test_a_table_starts_the_week_that_it_is_for(tmp_path):
    """Each call list counts periods from its own first day. Skua moors at the second list's midnight."""
    weeks = [
        write(tmp_path / f"{name}.csv", HEADER + rows) for name, rows in (("first", TERN), ("second", SKUA + KITE))
    ]
    plan = planned(tmp_path, SKUA + KITE)
    write_plan(case_of("bacasp", weeks[1], quay=400, cranes=4), plan, tmp_path / "plan.csv")
    spec = {
        "problem": {"type": "bacasp", "instances": weeks, "quay": 400, "cranes": 4},
        "algorithms": {"a": "random-search"},
        "budget": {"evaluations": 1},
        "start_from": [tmp_path / "plan.csv"],
    }
    results = evoquay.run(spec, tmp_path / "out")
    assert [row["start"] for row in results.plan("second")["vessels"]] == [0, 5]
    assert results.traces().groupby("instance").member.first().to_dict() == {"first": "", "second": "start_from"}
