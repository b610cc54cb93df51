# The default solver against CP-SAT with 30 times the time.
problem:
  type: robust-bap
  instances:
    - ${EVOQUAY_DATA}/robust-bap/drawn-n50-03.csv
    - ${EVOQUAY_DATA}/robust-bap/drawn-n100-03.csv
algorithms:
  default: {preset: default, budget: {seconds: 1}}
  cp-sat: cp-sat
budget: {seconds: 30}
seeds: 3
