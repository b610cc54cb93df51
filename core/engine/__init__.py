"""One run: its budget, accounts, checkpoints and checked result."""
