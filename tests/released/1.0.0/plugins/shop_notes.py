"""Lets a test see which methods were called, in whatever process."""

import os
from pathlib import Path


def note(name):
    if folder := os.environ.get("SHOP_NOTES"):
        Path(folder, name).mkdir(exist_ok=True)
