# The paper's final method on its own files, at one second a vessel.
problem:
  type: bacap
  instances: ["${EVOQUAY_DATA}/bacap/mb-*.dat"]
  reference: ${EVOQUAY_DATA}/bacap/best-known.csv
algorithms: {brkga-math: brkga-math}
budget: {seconds: 1, per_item: true, target: reference}
seeds: 2
