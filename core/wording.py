"""Formatting numbers, lists and text for people to read."""

import math
import numbers
import re
import signal
from collections.abc import Sequence
from datetime import datetime

# Control characters but for tab and newline, overrides of the writing direction, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    r"""Return the text with control characters spelt out, as in `\x1b`, so that they cannot act on a screen or page."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def format_number(value: float | None, digits: int = 5) -> str:
    """Format a number: a whole one in full, any other to a few significant digits.

    Args:
        value: The number.
        digits: How many significant digits to show.

    Returns:
        The text, or a dash for None and NaN.

    Example:
        >>> format_number(1234567.0), format_number(2 / 3)
        ('1234567', '0.66667')
    """
    if value is None or math.isnan(value):
        return "–"
    if math.isfinite(value) and (value == round(value) or abs(value) >= 10 ** (digits - 1)) and abs(value) < 1e15:
        return str(round(value))
    return f"{value:.{digits}g}"


def format_percent(value: float | None) -> str:
    """Format a percentage with two decimals, or three if it is small. Extreme ones get an exponent.

    Args:
        value: The percentage.

    Returns:
        The text, or a dash for None and NaN.

    Example:
        >>> format_percent(1.5)
        '1.50%'
    """
    if value is None or math.isnan(value):
        return "–"
    if 0 < abs(value) < 0.001 or abs(value) >= 1e6:
        return f"{value:.2e}%"
    return f"{value:.3f}%" if 0 < abs(value) < 0.1 else f"{value:.2f}%"


def p_value(value: float) -> str:
    """Format a p-value with three decimals, never rounding one below 0.05 up to that."""
    return "< 0.001" if value < 0.001 else f"{min(value, 0.049) if value < 0.05 else value:.3f}"


def counted(count: int, noun: str) -> str:
    """Format a count with its noun in the singular or plural, such as `1 run` and `2 runs`.

    Args:
        count: How many.
        noun: A singular whose plural ends in an added s.

    Returns:
        The two as text.

    Example:
        >>> counted(1200, "run")
        '1,200 runs'
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    """Join names as in `a, b and c`.

    Args:
        names: The names.
        most: A longer list ends in a count of the others.

    Returns:
        The text.

    Example:
        >>> listed(["ga", "de", "pso"])
        'ga, de and pso'
    """
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} others"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def cell_in_words(value: object) -> str:
    """Format a cell of a plan's table. A date is shown without its month, since a plan covers days or weeks.

    Args:
        value: A text, a number, a datetime or None.

    Returns:
        The text.

    Example:
        >>> cell_in_words(2 / 3), cell_in_words(None)
        ('0.66667', '')
    """
    if isinstance(value, datetime):
        return value.strftime("%a %d %H:%M")
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return format_number(float(value))
    return "" if value is None else str(value)


def exit_status(status: int) -> str:
    """Describe a process's exit status, with the signal's name if one ended it."""
    return f"exit status {status}" + (f" ({signal.strsignal(-status)})" if status < 0 else "")
