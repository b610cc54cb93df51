# Correcher and Alvarez-Valdes (2017), section 6.2: the six final local searches.
#
# On the published files, where you have them:
#   evoquay run papers/brkga-searches --set "problem.instances=[mb-*.dat]" --set problem.reference=best-known.csv
problem:
  type: bacap
  instances: [{generate: {vessels: 40}, count: 10}]
algorithms:
  none: brkga
  ruin: {preset: brkga-ls, stages: {polish: {improve: {cluster: {sweep: [overlap, adjacent, connected]}}}}}
  pushing: {preset: brkga-ls, stages: {polish: {improve: {type: berth-push}}}}
  model: {preset: brkga-math, stages: {polish: {improve: {cluster: {sweep: [adjacent, connected]}}}}}
budget: {seconds: 0.1, per_item: true}
