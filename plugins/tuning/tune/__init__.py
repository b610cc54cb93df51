"""`evoquay tune`: searching the ranges that a spec gives for one algorithm, with Optuna."""
