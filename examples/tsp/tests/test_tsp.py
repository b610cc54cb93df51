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


def length(folder, text, tour):
    (file := folder / "cities.tsp").write_text(text)
    return evoquay.check("tsp", file, {"tour": tour})[0].objectives["length"]


@pytest.mark.parametrize(
    ("forms", "numbers"),
    [
        (["FULL_MATRIX"], "0 1 2 4  1 0 8 16  2 8 0 32  4 16 32 0"),
        (["UPPER_ROW", "LOWER_COL"], "1 2 4  8 16  32"),
        (["LOWER_ROW", "UPPER_COL"], "1  2 8  4 16 32"),
        (["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], "0 1 2 4  0 8 16  0 32  0"),
        (["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], "0  1 0  2 8 0  4 16 32 0"),
    ],
)
def test_each_form_of_matrix_is_read(forms, numbers, tmp_path):
    """Each leg is another power of two, so the length tells which were taken."""
    for form in forms:
        assert length(tmp_path, TRIANGLE.replace("3", "4").format(form, numbers), [1, 2, 4, 3]) == 1 + 16 + 32 + 2


@pytest.mark.parametrize(
    ("kind", "one", "other", "distance"),
    [
        ("EUC_2D", "0 0", "1.0e+00 2", 2),
        ("CEIL_2D", "0 0", "1 2", 3),
        ("MAN_2D", "0 0", "3 -4", 7),
        ("MAX_3D", "0 0 0", "3 -4 1", 4),
        ("ATT", "0 0", "30 10", 10),  # the root of exactly 1000 / 10, which must not be rounded up
        ("GEO", "0.00 -0.45", "0.00 0.45", 167),  # 90 minutes of the equator, at 111.3 km a degree
        ("GEO", "60.00 0.00", "60.00 180.00", 6680),  # 60 degrees, over the pole
    ],
)
def test_each_kind_of_distance_is_read(kind, one, other, distance, tmp_path):
    text = f"DIMENSION : 2\nEDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n1 {one}\n2 {other}\n EOF\n"
    assert length(tmp_path, text, [1, 2]) == 2 * distance


def test_cities_go_by_their_numbers_and_not_by_their_lines(tmp_path):
    """By their numbers, they go round a rectangle of 3 by 4."""
    text = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n3 3 4\n2 3 0\n4 0 4\n"
    assert length(tmp_path, text, [1, 2, 3, 4]) == 14


@pytest.mark.parametrize(
    ("form", "numbers", "cause"),
    [
        ("FULL_MATRIX", "0 1 2 1 0 4 2 5 0", "from 2 to 3 differs"),
        ("UPPER_ROW", "1 2 4\nFIXED_EDGES_SECTION\n1 2\n-1", "FIXED_EDGES_SECTION"),
    ],
)
def test_another_problem_than_a_free_symmetric_tour_is_refused(form, numbers, cause, tmp_path):
    with pytest.raises(evoquay.InputError, match=cause):
        length(tmp_path, TRIANGLE.format(form, numbers), [1, 2, 3])


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    (file := tmp_path / "three.tsp").write_text(TRIANGLE.format("UPPER_ROW", "1 2"))
    with pytest.raises(evoquay.InputError, match=r"line 5: .* must have 3 numbers, and it has 2"):
        evoquay.solve("tsp", file)


def test_the_study_is_valid():
    assert evoquay.validate(HERE / "study.yaml") == 2 * 5 * 3
