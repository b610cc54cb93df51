"""Old names that keep working. This module alone in the core may name plugins, and it imports them on first use."""

import importlib
from typing import Any

MOVED = {
    "Column": "evoquay.plugins.terminal.sheets.headings",
    "Sheet": "evoquay.plugins.terminal.sheets.sheet",
}
"""The names that `evoquay.core` once had, each with the module that has it now."""


def moved(name: str) -> Any:
    """The object that an old name of `evoquay.core` stands for."""
    return getattr(importlib.import_module(MOVED[name]), name)
