"""`--set FILE.yaml`, and plans as tables."""

import evoquay
from evoquay.core.spec.overrides import parse_overrides
from support import CLASSIC, cli, refusal, write


def test_a_file_changes_single_keys_and_its_paths_start_beside_it(tmp_path):
    """The problem keeps its type and instance. With one of its two cranes out, the ship has the other."""
    write(tmp_path / "port/outages.csv", "crane\n1\n")
    write(tmp_path / "port/terminal.yaml", "problem: {quay: 300, cranes: 2, outages: outages.csv}")
    write(tmp_path / "calls.csv", "vessel,ETA,LOA,moves\nTern,2027-03-15 06:00,100,50\n")
    cli(
        "solve",
        "bacasp",
        "calls.csv",
        "--set",
        "port/terminal.yaml",
        "--evaluations",
        9,
        "-o",
        "plan.json",
        cwd=tmp_path,
    )
    assert '"first_crane": 2' in (tmp_path / "plan.json").read_text()


def test_a_file_changes_single_settings_of_algorithms_and_parts_unless_it_says_what_they_are(tmp_path):
    """So it does what the dotted keys would."""
    text = """
        algorithms:
          mine: {population: {sweep: [5, 9]}, selection: {size: 7}, mutation: {type: swap}}
          other: {type: de, population: 9}
          tuned: {population: {tune: [5, 9]}}
    """
    assert {key: value for key, value, _ in parse_overrides([str(write(tmp_path / "more.yaml", text))])} == {
        "algorithms.mine.population": {"sweep": [5, 9]},
        "algorithms.mine.selection.size": 7,
        "algorithms.mine.mutation": {"type": "swap"},
        "algorithms.other": {"type": "de", "population": 9},
        "algorithms.tuned.population": {"tune": [5, 9]},
    }


def test_a_file_without_settings_is_refused_by_name(tmp_path):
    assert "list.yaml: expected settings" in refusal(parse_overrides, [str(write(tmp_path / "list.yaml", "[1, 2]"))])


def test_a_plan_of_one_column_is_read_back(tmp_path):
    """That is how a plan with one list of values is written."""
    shop, order = write(tmp_path / "shop.txt", "2 1\n3 4\n"), write(tmp_path / "plan.csv", "order\n2\n1\n")
    assert evoquay.check("flowshop", shop, order)[0].objectives == {"makespan": 7}


def test_validate_refuses_a_design_as_the_command_does():
    spec = {"problem": CLASSIC["qap"], "budget": {"evaluations": 9}, "design": {"without": ["nonsense"]}}
    assert "nonsense" in refusal(evoquay.validate, spec)
