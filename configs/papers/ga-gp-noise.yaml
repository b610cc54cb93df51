# Nguyen and others (2013), table 6: plans for uncertain times against deterministic ones, in the same scenarios.
#
# On the published files, where you have them:
#   evoquay run papers/ga-gp-noise --set "problem.instances=[A-*.txt]" --set problem.reference=best-known.csv
problem:
  type: qcsp
  instances: [{generate: {tasks: 20, bays: 10, cranes: 2}, count: 4}]
  noise: {handling: {type: uniform, spread: {sweep: [0.05, 0.1, 0.15, 0.2, 0.25, 0.3]}}}
algorithms: {deterministic: default, so-hga: so-hga, so-hgp: so-hgp}
budget: {seconds: 5}
seeds: 2
