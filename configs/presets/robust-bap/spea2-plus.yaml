# SPEA2+ with the genome and operators of Rodriguez-Molins, Salido and Barber (2014).
type: spea2-plus
evaluator: robust-dispatch
population: 100
seeded: true
crossover: whole-genes
crossover_rate: 0.9
mutation: shuffle-redraw
mutation_rate: 0.1
