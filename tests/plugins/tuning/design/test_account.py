"""The account of a design, as stores hold it."""

import json
import sqlite3
from contextlib import closing

import evoquay

AS_IN_RELEASE_1_1 = {
    "label": "mine",
    "recipe": "type: de\n",
    "candidates": 7,
    "runs": 30,
    "trained_on": ["other"],
    "caveats": ["It was short."],
    "leaders": [{"runs": 4, "outline": "de", "recipe": "{type: de}", "origin": "drawn", "lead": None}],
    "worths": [{"name": "population: 9", "loss": 2.5, "error": 0.5, "runs": 3, "is_kept": True, "remark": ""}],
    "dropouts": [],
}


def test_an_account_that_names_no_kind_is_a_designs(tmp_path):
    """Release 1.1.0 knew no other kind, and so stored none."""
    problem = {"type": "function", "function": "sphere"}
    evoquay.run({"problem": problem, "algorithms": {"mine": "de", "ga": "ga"}, "budget": {"evaluations": 40}}, tmp_path)
    with closing(sqlite3.connect(tmp_path / "results.sqlite")) as store, store:
        store.execute("INSERT INTO designs VALUES (1, ?)", [json.dumps(AS_IN_RELEASE_1_1)])
    page = evoquay.Results(tmp_path).report().read_text("utf-8")
    for words in ("7 candidates raced", "The race never saw", "It was short.", "population: 9", "to evoquay design"):
        assert words in page
