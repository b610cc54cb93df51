"""Compiled evaluation and fitting."""
