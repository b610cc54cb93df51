# Fronts whose most robust plans go through the delay experiment.
problem:
  type: robust-bap
  instances:
    - ${EVOQUAY_DATA}/robust-bap/drawn-n100-0[12].csv
  objectives: [normalised_service_time, robustness, spread]
algorithms:
  nsga2: nsga2
  moga-sa: moga-sa
  moga-sa-swap-redraw: {preset: moga-sa, front_search: {mutation: swap-redraw}}
  default: default
budget: {evaluations: 150000}
seeds: 3
