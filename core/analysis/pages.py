"""Helpers for HTML pages, used by the report and by the page of a plan."""

from collections.abc import Callable
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from evoquay.core.analysis.figures.style import rendered
from evoquay.core.wording import printable


def template(text: str, **filters: Callable[..., Any]) -> jinja2.Template:
    """Compile a Jinja template that escapes markup and control characters in every value."""
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined, finalize=_shown
    )
    environment.filters |= filters
    return environment.from_string(text)


def inline_svg(draw: Callable[[], Figure]) -> Markup:
    """Draw a figure as an `<svg>` element. It is safe to embed, since matplotlib escapes the text in it."""
    text = rendered(draw, "svg").decode()
    return Markup(text[text.index("<svg") :])


def _shown(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
