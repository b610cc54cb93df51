# What each part of the paper's method adds, on a drawn file of 70 vessels and one of 100.
problem:
  type: bacap
  instances: ["${EVOQUAY_DATA}/bacap/drawn-n70-01.dat", "${EVOQUAY_DATA}/bacap/drawn-n100-01.dat"]
  reference: ${EVOQUAY_DATA}/bacap/best-known.csv
algorithms:
  brkga without the memetic step: {preset: brkga, improve: null}
  brkga: brkga
  brkga, then pushing: {preset: brkga-ls, stages: {polish: {improve: {type: berth-push}}}}
  brkga, then ruin-and-recreate: brkga-ls
  brkga, then the matheuristic: brkga-math
  dde: dde
  dde, then the matheuristic: {preset: brkga-math, stages: {search: {algorithm: {preset: dde}}}}
budget: {seconds: 0.1, per_item: true}
seeds: 3
