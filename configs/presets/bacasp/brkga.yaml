# The memetic BRKGA of Correcher and Alvarez-Valdes (2017), with its settings for BACASP.
type: brkga
evaluator: berth-keys
population_per_item: 10
populations: 1
elite: 0.15
immigrants: 0.15
bias: 0.7
seeded: true
improve: berth-idle-cranes
