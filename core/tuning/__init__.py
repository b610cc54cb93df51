"""`evoquay tune`: searching a spec's ranges with Optuna."""
