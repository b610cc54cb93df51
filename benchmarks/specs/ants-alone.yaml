# The ants without their descent on k33-k49, with their trail and without, for the paper's 1,000 generations of 10.
problem:
  type: qcsp
  instances: ["${EVOQUAY_DATA}/qcsp/kim-park/k3[3-9].txt", "${EVOQUAY_DATA}/qcsp/kim-park/k4[0-9].txt"]
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
algorithms:
  haco-est: {preset: haco-est, improve: null}
  haco-est-no-trail: {preset: haco-est, improve: null, trail_weight: 0}
  haco-lwl: {preset: haco-lwl, improve: null}
  haco-lwl-no-trail: {preset: haco-lwl, improve: null, trail_weight: 0}
budget: {evaluations: 10000}
seeds: 3
