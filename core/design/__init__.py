"""Searching for a method: `evoquay tune` within given ranges, and `evoquay design` in the whole catalogue."""
