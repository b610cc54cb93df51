"""The classic problems' defaults, beside pymoo."""
