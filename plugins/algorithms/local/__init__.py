"""Searches that go from one solution to the next, and plain baselines."""
