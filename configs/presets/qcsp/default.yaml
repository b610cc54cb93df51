# The best solver that evoquay has for cranes.
type: ga
evaluator: qcsp-passes
population: 8
seeded: true
selection: {type: tournament, size: 2}
crossover: two-point
crossover_rate: 0
mutation_rate: 0
replacement: fittest
improve: {type: qcsp-balance}
