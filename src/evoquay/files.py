"""For plugin authors: reading users' text files and tables, with errors that name the place."""

from evoquay.core import Calendar, Row, Source, Table

__all__ = [
    "Calendar",
    "Row",
    "Source",
    "Table",
]
