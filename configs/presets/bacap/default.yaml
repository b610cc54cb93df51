# The best solver that evoquay has for berths: a few annealed plans trade stretches of time.
type: ga
evaluator: berth-placement
population: 8
seeded: true
selection: random-pairs
crossover: berth-windows
crossover_rate: 1
mutation_rate: 0
replacement: fittest
improve: {type: berth-annealing, steps: 100, share: 0.015, hottest: 1.2, coldest: 0.4, fading: 0.4, greed: 0.8}
