# The default solver against the paper's methods, and in a tenth of the time.
problem:
  type: robust-bap
  instances:
    - ${EVOQUAY_DATA}/robust-bap/drawn-n50-0[12].csv
    - ${EVOQUAY_DATA}/robust-bap/drawn-n100-0[12].csv
algorithms:
  default: default
  default-1s: {preset: default, budget: {seconds: 1}}
  nsga2: nsga2
  spea2-plus: spea2-plus
  moga-sa: moga-sa
budget: {seconds: 10}
