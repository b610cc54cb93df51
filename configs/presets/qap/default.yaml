# Tabu search inside a memetic algorithm, after Benlic and Hao (2015).
type: ga
population: 16
selection: random-pairs
crossover: position
crossover_rate: 1
mutation: swap
replacement: distinct
improve: {type: tabu, steps: 5}
