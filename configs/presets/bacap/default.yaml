# The best solver that evoquay has for berths.
preset: brkga-ls
