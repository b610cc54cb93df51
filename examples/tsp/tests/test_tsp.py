from pathlib import Path

import pytest

import evoquay
from evoquay.testing import AlgorithmContract, EvaluatorContract, ProblemContract

HERE = Path(__file__).parents[1]
TOURS = {"type": "tsp", "instances": [HERE / "circle.tsp", HERE / "grid.tsp"]}
TRIANGLE = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\nEOF\n"


class TestProblem(ProblemContract):
    problem = TOURS


class TestEvaluator(EvaluatorContract):
    part, problem = "tsp-tour", TOURS


class TestDefault(AlgorithmContract):
    part, problem = "default", TOURS


@pytest.mark.parametrize(("name", "length"), [("circle", 12 * 52), ("grid", 30 * 10)])
def test_the_default_finds_the_best_tour(name, length):
    """The circle has twelve legs of 2 * 100 * sin(15 degrees), which rounds to 52."""
    assert evoquay.solve("tsp", HERE / f"{name}.tsp", evaluations=300_000).objectives == {"length": length}


@pytest.mark.parametrize(
    ("form", "numbers"),
    [("UPPER_ROW", "1 2 4"), ("LOWER_DIAG_ROW", "0 1 0 2 4 0"), ("FULL_MATRIX", "0 1 2 1 0 4 2 4 0")],
)
def test_each_form_of_matrix_is_read(form, numbers, tmp_path):
    (file := tmp_path / "three.tsp").write_text(TRIANGLE.format(form, numbers))
    assert evoquay.check("tsp", file, {"tour": [1, 2, 3]})[0].objectives == {"length": 7}


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    (file := tmp_path / "three.tsp").write_text(TRIANGLE.format("UPPER_ROW", "1 2"))
    with pytest.raises(evoquay.InputError, match=r"line 5: .* must have 3 numbers, and it has 2"):
        evoquay.solve("tsp", file)


def test_the_study_is_valid():
    assert evoquay.validate(HERE / "study.yaml") == 2 * 5 * 3
