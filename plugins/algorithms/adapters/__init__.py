"""Adapters that let algorithms work on evoquay's batches: for DEAP, pymoo and random keys."""
