"""Reads tables as planners keep them: with their own headings and units, and a date beside its time."""
