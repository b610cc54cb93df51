# The memetic BRKGA of Correcher and Alvarez-Valdes (2017), with its settings for BACAP.
type: brkga
evaluator: berth-keys
population_per_item: 1
populations: 20
migration_interval: 30
elite_fraction: 0.15
mutants: 0.15
elite_bias: 0.7
seeded: true
improve: berth-idle-cranes
