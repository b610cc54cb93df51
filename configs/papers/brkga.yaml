# Correcher and Alvarez-Valdes (2017), sections 6.3 and 6.4: the BRKGA against DDE and the exact model.
#
# On the published files, where you have them:
#   evoquay run papers/brkga --set "problem.instances=[mb-*.dat]" --set problem.reference=best-known.csv
# For BACASP, add --set problem.type=bacasp. The paper's budget is one second a vessel.
problem:
  type: bacap
  instances:
    - {generate: {vessels: {sweep: [20, 40, 60]}}, count: 2}
    - {generate: {recipe: pk, vessels: 30}, count: 3}
algorithms:
  brkga: brkga
  brkga-math: brkga-math
  dde: dde
  dde-math: {preset: brkga-math, stages: {search: {algorithm: {preset: dde}}}}
  cp-sat: cp-sat
budget: {seconds: 0.1, per_item: true}
