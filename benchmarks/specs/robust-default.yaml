# The default solver against the paper's methods, and with a tenth of the evaluations.
problem:
  type: robust-bap
  instances:
    - ${EVOQUAY_DATA}/robust-bap/drawn-n50-0[12].csv
    - ${EVOQUAY_DATA}/robust-bap/drawn-n100-0[12].csv
algorithms:
  default: default
  default-tenth: {preset: default, budget: {evaluations: 5000}}
  nsga2: nsga2
  spea2-plus: spea2-plus
  moga-sa: moga-sa
budget: {evaluations: 50000}
seeds: 3
