"""Placing the labels of a chart's boxes: inside at the largest size that fits, wrapped or rotated, or else beside."""

import itertools
import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

from evoquay.core.analysis.figures.fonts import width_in_letters
from evoquay.core.analysis.figures.style import label
from evoquay.core.contracts.chart import Box

_SIZES = 7.5, 6.5, 5.5, 4.8  # points
_LETTER, _LINE = 0.62, 1.12  # of the size
_MOST_LABELS = 400
_MOST_LABELS_IN_ANY_CASE = 1000
_MOST_BESIDE = 200  # more would hide the boxes, and placing them takes quadratic time
_LEAST_SIZE = 1.0  # matplotlib draws no smaller
_FARTHEST = 4  # times a label's own size
_Form = tuple[str, float, bool]
"""A text, its size and whether it is turned."""


class _Area(NamedTuple):
    """A rectangle on the figure, given by its centre and size in points."""

    x: float
    y: float
    width: float
    height: float

    def shared_with(self, other: "_Area") -> float:
        across = min(self.width, other.width, (self.width + other.width) / 2 - abs(self.x - other.x))
        along = min(self.height, other.height, (self.height + other.height) / 2 - abs(self.y - other.y))
        return across * along if across > 0 and along > 0 else 0.0


def write_labels(axes: Any, boxes: list[Box], *, in_any_case: bool) -> None:
    """Write each box's label on the axes. If space is short, only its first line is written.

    With `in_any_case`, a label that does not fit is shrunk or put beside its box. Otherwise it is left out.
    """
    labelled = [box for box in boxes if box.label]
    if not 0 < len(labelled) <= (_MOST_LABELS_IN_ANY_CASE if in_any_case else _MOST_LABELS):
        return
    axes.figure.get_layout_engine().execute(axes.figure)
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    width, height = axes.get_position().size * axes.figure.get_size_inches() * 72
    across, along = width / (right - left), height / (top - bottom)
    areas = [
        _Area(
            (box.x + box.width / 2 - left) * across,
            (box.y + box.height / 2 - bottom) * along,
            box.width * across,
            box.height * along,
        )
        for box in labelled
    ]
    taken, frame = list(areas), _Area(width / 2, height / 2, width, height)
    style: dict[str, Any] = {"ha": "center", "va": "center", "in_layout": False, "linespacing": 1.05}
    for box, area, form in zip(labelled, areas, _forms_inside(labelled, areas, in_any_case), strict=True):
        centre = box.x + box.width / 2, box.y + box.height / 2
        if form:
            axes.text(*centre, form[0], fontsize=form[1], rotation=90 * form[2], **style)
        elif in_any_case:
            name = _name(box.label)
            taken.append(place := _beside(area, _extent(name, _SIZES[-2]), taken, frame))
            pointer = {"arrowstyle": "-", "linewidth": 0.4, "shrinkA": 0, "shrinkB": 0}
            paper = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.3}
            offset = place.x - area.x, place.y - area.y
            axes.annotate(
                name,
                centre,
                offset,
                textcoords="offset points",
                fontsize=_SIZES[-2],
                arrowprops=pointer,
                bbox=paper,
                **style,
            )


def _forms_inside(boxes: list[Box], areas: list[_Area], in_any_case: bool) -> list[_Form | None]:
    """Choose how to write each label inside its box, or None where it does not fit."""
    pairs = [(box.label, area) for box, area in zip(boxes, areas, strict=True)]
    forms = [next((each for each in _forms(text, in_any_case) if _fits(*each, area)), None) for text, area in pairs]
    if in_any_case and forms.count(None) > _MOST_BESIDE:
        return [form or _shrunk(*pair) for form, pair in zip(forms, pairs, strict=True)]
    return forms


def _shrunk(text: str, area: _Area) -> _Form:
    """Return a label's first line at whatever size fits its box, even if it takes zooming to read."""
    name = _name(text)
    width, height = _extent(name or " ", 1)
    short, long = sorted((area.width, area.height))
    return name, max(_LEAST_SIZE, min(long / width, short / height)), area.height > area.width


def _forms(text: str, may_shrink: bool) -> Iterator[_Form]:
    """Yield the ways to write a label, the most readable first."""
    name, rest = _name(text), text.partition("\n")[2]
    wrapped = "\n".join(textwrap.wrap(name, max(1, len(name) * 2 // 3), break_long_words=False))
    whole = [
        f"{name}\n{rest}".strip(),
        f"{wrapped}\n{rest}".strip(),
        f"{name} {rest}".strip(),
        f"{wrapped} {rest}".strip(),
    ]
    sizes = _SIZES if may_shrink else _SIZES[1:2]
    for texts, some in ((whole, sizes[:3]), ([name, wrapped], sizes)):
        yield from ((each, size, is_turned) for size in some for is_turned in (False, True) for each in texts)


def _name(text: str) -> str:
    return label(text.partition("\n")[0])


def _extent(text: str, size: float) -> tuple[float, float]:
    lines = text.split("\n")
    return _LETTER * size * max(map(width_in_letters, lines)), _LINE * size * len(lines)


def _fits(text: str, size: float, is_turned: bool, area: _Area) -> bool:
    need = _extent(text, size)
    return need[is_turned] <= area.width and need[not is_turned] <= area.height


def _beside(area: _Area, extent: tuple[float, float], taken: list[_Area], frame: _Area) -> _Area:
    """Find the place near a box where its label covers the least of other boxes and labels."""
    width, height = extent
    near = [each for each in taken if abs(each.x - area.x) < 2 * width + area.width + each.width]
    rises = [0, *(sign * (area.height / 2 + height * (0.7 + step)) for step in range(_FARTHEST) for sign in (1, -1))]
    shifts = [0, *(sign * share * ((area.width + width) / 2 + 2) for share in (0.5, 1) for sign in (1, -1))]
    places = [_Area(area.x + shift, area.y + rise, width, height) for rise, shift in itertools.product(rises, shifts)]

    def trouble(place: _Area) -> float:
        outside = width * height - place.shared_with(frame)
        return (
            sum(map(place.shared_with, near)) + 3 * outside + 0.3 * (abs(place.y - area.y) + abs(place.x - area.x) / 3)
        )

    return min(places, key=trouble)
