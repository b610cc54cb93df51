"""What the report and a plan's page share."""

from collections.abc import Callable
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from evoquay.core.analysis.figures.style import rendered


def template(text: str, **filters: Callable[..., Any]) -> jinja2.Template:
    """One that escapes all that it is given."""
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= filters
    return environment.from_string(text)


def inline_svg(draw: Callable[[], Figure]) -> Markup:
    """matplotlib has escaped the text in it."""
    text = rendered(draw, "svg").decode()
    return Markup(text[text.index("<svg") :])
