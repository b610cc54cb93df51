# Rouky and others (2019), section 5.3: plans for uncertain times against deterministic ones, in the same scenarios.
#
# On the published files, where you have them:
#   evoquay run papers/aco-noise --set "problem.instances=[kim-park/*.txt]" --set problem.reference=best-known.csv
problem:
  type: qcsp
  instances: [{generate: {tasks: 20, bays: 20, cranes: 3, capacity: 60}, count: 8}]
  noise: {handling: erlang, travel: triangular}
algorithms:
  deterministic: haco-est
  so-haco-est: so-haco
  so-haco-lwl: {preset: so-haco, heuristic: lwl, alpha: 2, row_greed: 0.7}
budget: {seconds: 3}
seeds: 2
