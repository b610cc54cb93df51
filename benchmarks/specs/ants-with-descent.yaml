# Both ant colonies on k13-k49.
problem:
  type: qcsp
  instances: ["${EVOQUAY_DATA}/qcsp/kim-park/k[1-4][0-9].txt"]
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
algorithms: {haco-est: haco-est, haco-lwl: haco-lwl}
budget: {evaluations: 2000000, target: reference}
seeds: 3
