"""Algorithms that search among real vectors."""
