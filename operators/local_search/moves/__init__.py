"""Local searches that are compiled around the moves of any evaluator."""
