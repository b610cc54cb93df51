"""Dates and times as people and spreadsheets write them. What could mean two days is not guessed."""

import calendar
import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone
from typing import Literal

DateOrder = Literal["day-first", "month-first"]

SERIAL_DATES = 36_526, 54_789  # the years 2000 to 2050, as spreadsheets count days
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_CLOCK = re.compile(
    r"(?:^|[\sT,]+)(?:at\s+)?(?P<hour>\d{1,2})(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|(?=\s*[ap]\.?m))"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.ASCII)
_PLAIN_CLOCK = re.compile(r"(\d\d?)[:h.]?(\d\d)(?::\d\d)?\s*(?:h|hrs|lt)?", re.IGNORECASE | re.ASCII)
_CLOCK_WITHOUT_COLON = re.compile(
    r"(.*\d)[\s,]+(\d\d(?=\d\d)|\d\d?[h.]|\d\d?:(?=\d\d\s*[hl]))(\d\d)\s*(?:h|hrs|lt)?", re.I
)
_LONGEST = 60


def looks_like_date(word: str) -> bool:
    """Whether a word is meant as a date rather than as a number."""
    day = _without_clock(word)
    return bool(_NUMERIC.fullmatch(day) or _CLOCK.search(word[:_LONGEST]) or _named_month(day))


def proven_order(words: Iterable[str]) -> DateOrder | None:
    """The order of day and month that a column proves, by a day above 12 or by dots between them."""
    for word in words:
        if (match := _NUMERIC.fullmatch(_without_clock(word))) and len(match[1]) <= 2:
            if int(match[3]) > 12:
                return "month-first"
            if int(match[1]) > 12 or match[2] == ".":
                return "day-first"
    return None


def read_moment(word: str, order: DateOrder | None) -> datetime:
    """The moment, or a `ValueError` that says what is wrong."""
    year, month, day = _day(_without_clock(word), order)
    if not (1 <= month <= 12 and 1900 <= year <= 2999 and 1 <= day <= calendar.monthrange(year, month)[1]):
        raise ValueError("is no day of the calendar")
    clock = _CLOCK.search(_tidied(word))
    if clock is None:
        return datetime(year, month, day)
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if hour > (12 if clock["half"] else 24) or minute > 59 or second > 59:
        raise ValueError("is no time of day")
    if clock["half"]:
        hour = hour % 12 + 12 * clock["half"].lower().startswith("p")
    return datetime(year, month, day, tzinfo=_zone(clock["zone"])) + timedelta(0, second, 0, 0, minute, hour)


def is_time_of_day(word: str) -> bool:
    """Whether a word is a clock's time, and no date or plain number."""
    return bool(_CLOCK.fullmatch(word) or (_PLAIN_CLOCK.fullmatch(word) and not word.replace(".", "").isdecimal()))


def read_time_of_day(word: str) -> timedelta:
    """Since midnight, or a `ValueError`. It may be written as 06:30, 6:30 am, 0630 or 06h30."""
    plain = _PLAIN_CLOCK.fullmatch(word)
    if not (plain or _CLOCK.fullmatch(word)):
        raise ValueError("is no time of day")
    clock = word if _CLOCK.fullmatch(word) or not plain else f"{plain[1]}:{plain[2]}"
    return read_moment(f"2000-01-01 {clock}", None).replace(tzinfo=None) - datetime(2000, 1, 1)


def _without_clock(word: str) -> str:
    return _WEEKDAY.sub("", _CLOCK.sub("", _tidied(word)))


def _tidied(word: str) -> str:
    """After a whole date, 0630, 06h30 and 06.30 are 06:30."""
    word = " ".join(word[:_LONGEST].split())
    if match := _CLOCK_WITHOUT_COLON.fullmatch(word):
        day = _WEEKDAY.sub("", match[1])
        if _NUMERIC.fullmatch(day) or (_named_month(day) and len(re.findall(r"\d+", day)) == 2):
            return f"{match[1]} {match[2].rstrip('hH.:')}:{match[3]}"
    return word


def _day(text: str, order: DateOrder | None) -> tuple[int, int, int]:
    if match := _NUMERIC.fullmatch(text):
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) == 4:
            return first, second, third
        if order is None and first != second:
            raise ValueError(
                "could have the day or the month first; write YYYY-MM-DD, "
                "or set the problem's `dates` to day-first or month-first"
            )
        return (_year(third), first, second) if order == "month-first" else (_year(third), second, first)
    numbers = re.findall(r"[0-9]+", text)
    if (month := _named_month(text)) and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return _year(int(year)), month, int(day)
    raise ValueError("is not a date; write it as YYYY-MM-DD HH:MM")


def _named_month(text: str) -> int | None:
    words = re.findall(r"[a-z]{3,}", text.lower())
    return next((number for number, name in enumerate(_MONTHS, 1) if any(map(name.startswith, words))), None)


def _year(written: int) -> int:
    return written + 2000 if written < 100 else written


def _zone(word: str | None) -> timezone | None:
    if word is None or word[0] not in "+-":
        return UTC if word else None
    digits = word[1:].replace(":", "").ljust(4, "0")
    if int(digits[:2]) > 23 or int(digits[2:]) > 59:
        raise ValueError("has no valid time zone")
    return timezone(timedelta(hours=int(digits[:2]), minutes=int(digits[2:])) * (-1 if word[0] == "-" else 1))
