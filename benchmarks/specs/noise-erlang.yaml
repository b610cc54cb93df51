# The noise of Rouky and others (2019) on every fifth file of k13-k49.
problem:
  type: qcsp
  instances: ["${EVOQUAY_DATA}/qcsp/kim-park/k[1-4][38].txt"]
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
  noise: {handling: erlang, travel: triangular}
algorithms:
  deterministic: {preset: default, budget: {evaluations: 200000}}
  so-haco: so-haco
budget: {evaluations: 2000000}
seeds: 3
