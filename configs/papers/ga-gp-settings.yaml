# Nguyen and others (2013), figure 8: the population's size against the steps of the local search.
#
# On the published files, where you have them:
#   evoquay run papers/ga-gp-settings --set "problem.instances=[A-n40-*.txt]" --set problem.reference=best-known.csv
problem:
  type: qcsp
  instances: [{generate: {tasks: 40, bays: 10, cranes: 2}, count: 6}]
algorithms:
  hga:
    preset: hga
    population: {sweep: [50, 200, 500]}
    improve: {steps: {sweep: [10, 50, 100]}}
budget: {seconds: 1}
seeds: 2
