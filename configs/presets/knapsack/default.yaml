# Chu and Beasley's (1998) genetic algorithm, with its repair by dual prices. Iterated greedy goes on from its best.
type: relay
stages:
  - type: ga
    population: 300
    selection: {type: tournament, size: 2}
    crossover: uniform
    crossover_rate: 1
    mutation_rate: 1
    replacement: distinct
    improve: write-back
    seeded: true
  - iterated-greedy
