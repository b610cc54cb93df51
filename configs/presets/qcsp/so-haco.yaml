# HACO for expected makespan: each crane keeps its order, in 10 to 500 scenarios (Rouky and others, 2019).
preset: haco-est
evaluator:
  type: qcsp-uncertain
  evaluator: qcsp-sequence
  policy: order
  replications: 10
  most_replications: 500
improve: {type: qcsp-vnd, evaluator: qcsp-sequence}   # at nominal times
