# Tree GP of one rule for all the ships.
type: ga
population: 500
selection: {type: tournament, size: 7}
variation: or
crossover_rate: 0.8
mutation_rate: 0.15
replacement: {type: generational, elite_size: 5}
