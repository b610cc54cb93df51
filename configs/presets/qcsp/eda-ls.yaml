# EDA/LS: an EDA on the cranes of the tasks, restarted by local search (Expósito-Izquierdo and others, 2013).
type: eda
evaluator: qcsp-assignment
population: 2000
elite_fraction: 0.2
prior: gaussian       # or uniform
evaluation: relaxed   # or exact
repeats: 0.5
patience: 20
improve: qcsp-reassign
improve_fraction: 0.2
