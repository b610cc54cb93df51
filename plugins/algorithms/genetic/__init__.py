"""Genetic algorithms and genetic programming."""
