"""Reading TSPLIB's files of symmetric tours (Reinelt, 1991)."""

import re
from typing import NamedTuple

import numpy as np

from evoquay.files import Source
from evoquay.search import Floats

_MOST_CITIES = 6000  # all distances are kept
_ROUNDINGS = {"EUC_2D": lambda d: np.floor(d + 0.5), "CEIL_2D": np.ceil, "ATT": lambda d: np.ceil(np.sqrt(d**2 / 10))}
_FORMATS = {"FULL_MATRIX": np.greater_equal, "UPPER_ROW": np.less, "LOWER_DIAG_ROW": np.greater_equal}


class Cities(NamedTuple):
    distances: Floats
    places: Floats | None = None


def read_cities(source: Source) -> Cities:
    header = dict(re.findall(r"^\s*(\w+) *: *(\S+)", source.text, re.MULTILINE))
    count, kind = source.whole(header.get("DIMENSION", ""), "DIMENSION", None), header.get("EDGE_WEIGHT_TYPE")
    if not 1 <= count <= _MOST_CITIES or header.get("TYPE", "TSP") != "TSP":
        raise source.error(f"TYPE must be TSP, and DIMENSION from 1 to {_MOST_CITIES}")
    if kind in _ROUNDINGS:
        x, y = places = _section(source, "NODE_COORD_SECTION", 3 * count).reshape(count, 3).T[1:]
        return Cities(_ROUNDINGS[kind](np.hypot(x[:, None] - x, y[:, None] - y)), places)
    if kind != "EXPLICIT" or (form := header.get("EDGE_WEIGHT_FORMAT")) not in _FORMATS:
        raise source.error(f"EDGE_WEIGHT_TYPE must be {', '.join(_ROUNDINGS)}, or EXPLICIT as {', '.join(_FORMATS)}")
    distances = np.zeros((count, count))
    is_listed = _FORMATS[form](*np.indices((count, count))) | (form == "FULL_MATRIX")
    distances[is_listed] = _section(source, "EDGE_WEIGHT_SECTION", is_listed.sum())
    return Cities(np.maximum(distances, distances.T))


def _section(source: Source, title: str, count: int) -> Floats:
    numbers, is_inside, last = [], False, None
    for line, text in source.lines():
        if re.match(r"[A-Z_]{3}", text):
            is_inside = text.startswith(title)
        elif is_inside and not all(re.fullmatch(r"-?\d{1,9}(\.\d*)?(e[-+]?0?\d)?", word) for word in text.split()):
            raise source.error(f"expected numbers below 1e9, not {text[:40]!r}", line)
        elif is_inside:
            numbers += text.split()
            last = line
    if len(numbers) != count:
        raise source.error(f"by DIMENSION, {title} must have {count} numbers, and it has {len(numbers)}", last)
    return np.array(numbers, float)
