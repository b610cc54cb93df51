# The best solver that evoquay has for robust berths.
preset: moga-sa
