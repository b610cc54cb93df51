# Discrete differential evolution, the baseline of Correcher and Alvarez-Valdes (2017, section 6.4).
type: dde
evaluator: berth-keys
population_per_item: 10
mutation: {type: per-part, parts: {keys: null, cranes: {type: redraw, genes: 4}}}
rebuild: {type: reinsertion, items: 4}
mutation_rate: 0.2
crossover: {type: per-part, parts: {keys: block, cranes: two-point}}
crossover_rate: 0.8
seeded: true
improve: berth-idle-cranes
