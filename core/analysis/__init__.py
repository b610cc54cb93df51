"""Comparing the algorithms of a study, and writing reports, figures and plan files."""
