# Rouky and others (2019), section 5.2: both heuristics, with and without the descent, beside textbook rules.
#
# On the published files, where you have them:
#   evoquay run papers/aco --set "problem.instances=[kim-park/*.txt]" --set problem.reference=best-known.csv
problem:
  type: qcsp
  instances: [{generate: {tasks: 25, bays: 25, cranes: 3, capacity: 60}, count: 9}]
algorithms:
  haco-est: haco-est
  haco-lwl: haco-lwl
  without-descent: {preset: haco-est, improve: null}
  without-descent-or-trail: {preset: haco-est, improve: null, alpha: 0}
  textbook-rules: {type: aco, evaluator: qcsp-sequence, row_greed: 0.8, improve: qcsp-vnd}
  hga: hga
budget: {seconds: 2}
seeds: 2
