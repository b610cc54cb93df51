# HGA: a GA on task priorities, with a swap search on every member (Nguyen and others, 2013).
type: ga
evaluator: qcsp-priority
population: 500
selection: {type: tournament, size: 7}
crossover: pmx
mutation: swap
variation: or
crossover_rate: 0.8
mutation_rate: 0.1
replacement: {type: generational, elite_size: 0}
improve: {type: swap-search, steps: 100}
