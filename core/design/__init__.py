"""Searching for a method: `evoquay tune`."""
