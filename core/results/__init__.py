"""Storing the runs of a study in SQLite, reading them back, and exporting them."""
