# NSGA-II with the genome and operators of Rodriguez-Molins, Salido and Barber (2014).
type: nsga2
evaluator: robust-dispatch
population: 100
seeded: true
selection: random-pairs
crossover: whole-genes
crossover_rate: 0.9
mutation: shuffle-redraw
mutation_rate: 0.1
replacement: family
