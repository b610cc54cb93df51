# Expósito-Izquierdo and others (2013), sections 5.3 to 5.6: what each part of EDA/LS adds.
#
# On the published files, where you have them:
#   evoquay run papers/eda --set "problem.instances=[kim-park/*.txt]" --set problem.reference=best-known.csv
problem:
  type: qcsp
  instances:
    - {generate: {tasks: 30, bays: 30, cranes: 4, capacity: 60}, count: 4}
    - {generate: {tasks: 50, bays: 50, cranes: 6, capacity: 60}, count: 5}
algorithms:
  eda-ls: eda-ls
  eda: eda
  multistart: multistart
  uniform-start: {preset: eda-ls, prior: uniform, elite_fraction: 0.3, improve_fraction: 0.3}
  exact-evaluation: {preset: eda-ls, evaluation: exact}
budget: {seconds: 2}
seeds: 2
