# The best solver that evoquay has for cranes.
preset: hga
