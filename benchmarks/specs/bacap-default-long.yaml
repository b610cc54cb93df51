# Long runs for the best-known values, on the paper's files of 40 vessels and more.
problem:
  type: bacap
  instances:
    - ${EVOQUAY_DATA}/bacap/mb-n[456]0-*.dat
  reference: ${EVOQUAY_DATA}/bacap/best-known.csv
algorithms:
  default: default
budget: {seconds: 1, per_item: true}
seeds: [101]
