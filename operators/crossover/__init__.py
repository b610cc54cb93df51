"""Crossovers, a file for each kind of genome. Register a new one in `operators/__init__.py`."""
