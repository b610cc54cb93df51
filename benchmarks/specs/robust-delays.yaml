# Fronts whose most robust plans go through the delay experiment.
problem:
  type: robust-bap
  instances:
    - ${EVOQUAY_DATA}/robust-bap/drawn-n100-0[12].csv
algorithms:
  nsga2: nsga2
  moga-sa: moga-sa
budget: {seconds: 30}
