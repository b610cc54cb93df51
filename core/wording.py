"""Numbers and lists as people read them."""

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


def number(value: float | None, digits: int = 5) -> str:
    """Whole numbers in full, others to a few significant digits."""
    if value is None or math.isnan(value):
        return "–"
    if math.isfinite(value) and (value == round(value) or abs(value) >= 10 ** (digits - 1)) and abs(value) < 1e15:
        return str(round(value))
    return f"{value:.{digits}g}"


def percent(value: float | None) -> str:
    """A gap, to a hundredth of a per cent or, if small, a thousandth. Extreme ones get an exponent."""
    if value is None or math.isnan(value):
        return "–"
    if 0 < abs(value) < 0.001 or abs(value) >= 1e6:
        return f"{value:.2e}%"
    return f"{value:.3f}%" if 0 < abs(value) < 0.1 else f"{value:.2f}%"


def p_value(value: float) -> str:
    """Without false precision, and never rounded up to the 5% that it is below."""
    return "< 0.001" if value < 0.001 else f"{min(value, 0.049) if value < 0.05 else value:.3f}"


def counted(count: int, noun: str) -> str:
    """Such as `1 run` and `2 runs`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 6) -> str:
    """Such as `a, b and c`."""
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} others"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def cell_in_words(value: object) -> str:
    """A cell of a plan's table. A plan is for days or weeks, so a date needs no month."""
    if isinstance(value, datetime):
        return value.strftime("%a %d %H:%M")
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return number(float(value))
    return "" if value is None else str(value)


def exit_status(status: int) -> str:
    """With the signal's name, if one ended the process."""
    return f"exit status {status}" + (f" ({signal.strsignal(-status)})" if status < 0 else "")
