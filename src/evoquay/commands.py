"""For plugin authors: the options of commands, printing, and the wording of messages."""

from evoquay.core import (
    cell_in_words,
    counted,
    explain,
    format_number,
    format_percent,
    input_in_words,
    listed,
    options,
    quoted,
    say,
    search_and_save,
    show_study,
    value_in_words,
    watched_runs,
)

__all__ = [
    "cell_in_words",
    "counted",
    "explain",
    "format_number",
    "format_percent",
    "input_in_words",
    "listed",
    "options",
    "quoted",
    "say",
    "search_and_save",
    "show_study",
    "value_in_words",
    "watched_runs",
]
