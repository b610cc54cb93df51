"""The search for formulas: genetic programming, its mutation, and the fitting of constants."""
