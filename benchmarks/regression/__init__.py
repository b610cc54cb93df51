"""Symbolic regression, beside gplearn and pyoperon."""
