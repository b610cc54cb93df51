# Correcher and Alvarez-Valdes (2017), section 6.1: the populations' size, number and migration, and the memetic step.
#
# On the published files, where you have them:
#   evoquay run papers/brkga-settings --set "problem.instances=[mb-*.dat]" --set problem.reference=best-known.csv
problem:
  type: bacap
  instances: [{generate: {vessels: 50}, count: 6}]
algorithms:
  one-population:   # it has no migration, so there are 15 combinations in all
    preset: brkga
    population_per_item: {sweep: [1, 10, 20]}
    populations: 1
  brkga:
    preset: brkga
    population_per_item: {sweep: [1, 10, 20]}
    populations: {sweep: [10, 20]}
    migration_interval: {sweep: [10, 30]}
  not-memetic: {preset: brkga, improve: null}
budget: {seconds: 0.05, per_item: true}
