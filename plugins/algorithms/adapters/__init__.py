"""What lets algorithms work on our batches: DEAP, pymoo and random keys."""
