# The best solver that evoquay has for berths.
type: ga
evaluator: berth-placement
population: 4
seeded: true
selection: random-pairs
crossover: berth-windows
crossover_rate: 1
mutation_rate: 0
replacement: fittest
improve: {type: berth-annealing, share: 0.04}
