"""Algorithms that learn a model of good genomes, and sample from it."""
