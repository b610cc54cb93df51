# The paper's study at equal evaluations.
problem:
  type: robust-bap
  instances:
    - ${EVOQUAY_DATA}/robust-bap/drawn-n50-*.csv
  objectives: [normalised_service_time, robustness, spread]
algorithms:
  nsga2: nsga2
  spea2-plus: spea2-plus
  moga-sa: moga-sa
  moga-sa-swap-redraw: {preset: moga-sa, front_search: {mutation: swap-redraw}}
budget: {evaluations: 50000}
seeds: 3
