# For your own function: an algorithm for each kind of variables.
type: by-variables
numbers: {type: de, weight: 0.6, crossover_rate: 0.7}
categories: {type: ga, crossover_rate: 0.9, mutation_rate: 1, replacement: fittest}
orders: {type: annealing, mutation: inversion, steps: 10}
fronts: nsga2
