# HGA for expected makespan: dispatches afresh in 100 scenarios, and improves each generation's best alone.
type: memetic
algorithm:
  preset: hga
  evaluator: {type: qcsp-uncertain, evaluator: qcsp-priority, policy: dispatch, replications: 100}
  improve: null
improve: {type: swap-search, steps: 100}
fraction: 0.002
