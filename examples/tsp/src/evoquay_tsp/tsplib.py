"""Reading TSPLIB's files of symmetric tours (Reinelt, 1991)."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from evoquay.files import Source
from evoquay.search import Floats

_MOST_CITIES = 6000  # all distances are kept
_NUMBER = re.compile(r"[-+]?(\d{1,9}(\.\d*)?|\.\d+)(e[-+]?0*\d)?", re.IGNORECASE)


class Cities(NamedTuple):
    """The distances between all cities, and their x and y for a chart if the file gives those."""

    distances: Floats
    places: Floats | None = None


def _rounded(metric: str) -> Callable[[Floats], Floats]:
    return lambda points: np.floor(cdist(points, points, metric) + 0.5)


def _on_the_globe(points: Floats) -> Floats:
    """Kilometres between latitudes and longitudes, in which 38.24 is 38 degrees and 24 minutes."""
    degrees = np.trunc(points)
    north, east = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T  # TSPLIB's optima rest on this π
    apart = np.cos(east[:, None] - east)
    cosine = ((1 + apart) * np.cos(north[:, None] - north) - (1 - apart) * np.cos(north[:, None] + north)) / 2
    return np.floor(6378.388 * np.arccos(cosine.clip(-1, 1)) + 1) * ~np.eye(len(points), dtype=bool)


_DISTANCES = {
    **dict.fromkeys(["EUC_2D", "EUC_3D"], _rounded("euclidean")),
    **dict.fromkeys(["MAN_2D", "MAN_3D"], _rounded("cityblock")),
    **dict.fromkeys(["MAX_2D", "MAX_3D"], _rounded("chebyshev")),
    "CEIL_2D": lambda points: np.ceil(cdist(points, points)),
    "ATT": lambda points: np.ceil(np.sqrt(cdist(points, points, "sqeuclidean") / 10)),
    "GEO": _on_the_globe,
}
# Whether a form lists the entry at (row, column). A triangle by columns is the other triangle by rows.
_FORMS = {
    "FULL_MATRIX": lambda rows, columns: rows + columns >= 0,
    **dict.fromkeys(["UPPER_ROW", "LOWER_COL"], np.less),
    **dict.fromkeys(["LOWER_ROW", "UPPER_COL"], np.greater),
    **dict.fromkeys(["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], np.less_equal),
    **dict.fromkeys(["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], np.greater_equal),
}


def read_cities(source: Source) -> Cities:
    """Read a file of TSPLIB's type TSP."""
    header = dict(re.findall(r"^[ \t]*(\w+)[ \t]*:[ \t]*(\S+)", source.text.upper(), re.MULTILINE))
    count, kind = source.whole(header.get("DIMENSION", ""), "DIMENSION", None), header.get("EDGE_WEIGHT_TYPE", "")
    if not 1 <= count <= _MOST_CITIES or header.get("TYPE", "TSP") != "TSP":
        raise source.error(f"TYPE must be TSP, and DIMENSION from 1 to {_MOST_CITIES}")
    if "FIXED_EDGES_SECTION" in source.text.upper():
        raise source.error("tours with a FIXED_EDGES_SECTION are not supported")
    if kind in _DISTANCES:
        points = _points(source, "NODE_COORD_SECTION", count, 3 if kind.endswith("3D") else 2)
        return Cities(_DISTANCES[kind](points), points.T[::-1] if kind == "GEO" else points.T[:2])
    if kind != "EXPLICIT" or (form := header.get("EDGE_WEIGHT_FORMAT")) not in _FORMS:
        raise source.error(f"EDGE_WEIGHT_TYPE must be {', '.join(_DISTANCES)}, or EXPLICIT as {', '.join(_FORMS)}")
    distances, is_listed = np.zeros((count, count)), _FORMS[form](*np.indices((count, count), sparse=True))
    distances[is_listed] = _section(source, "EDGE_WEIGHT_SECTION", is_listed.sum())
    distances = np.where(is_listed, distances, distances.T)
    for one, other in np.argwhere(distances != distances.T) + 1:
        raise source.error(f"the distance from {one} to {other} differs from the distance back")
    has_places = "DISPLAY_DATA_SECTION" in source.text.upper()
    return Cities(distances, _points(source, "DISPLAY_DATA_SECTION", count, 2).T if has_places else None)


def _points(source: Source, title: str, count: int, axes: int) -> Floats:
    """The coordinates in a section, as a row for each city in the order of their numbers."""
    rows = _section(source, title, (1 + axes) * count).reshape(count, -1)
    if len(set(rows[:, 0])) < count:
        raise source.error(f"each line of {title} must begin with a city's number, and no two with the same")
    return rows[rows[:, 0].argsort(), 1:]


def _section(source: Source, title: str, count: int) -> Floats:
    """The numbers in a section, of which there must be `count`."""
    numbers, is_inside, last = [], False, None
    for line, text in source.lines():
        if re.match(r"[A-Z_]{3}", text.upper()):
            is_inside = text.upper().startswith(title)
        elif is_inside and not all(map(_NUMBER.fullmatch, text.split())):
            raise source.error(f"expected numbers below 1e9, not {text[:40]!r}", line)
        elif is_inside:
            numbers += text.split()
            last = line
    if len(numbers) != count:
        raise source.error(f"by DIMENSION, {title} must have {count} numbers, and it has {len(numbers)}", last)
    return np.array(numbers, float)
