# The default solver on all the published crane files.
problem:
  type: qcsp
  instances: ["${EVOQUAY_DATA}/qcsp/kim-park/*.txt", "${EVOQUAY_DATA}/qcsp/meisel-bierwirth/*.txt"]
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
algorithms: {default: default}
budget: {seconds: 10, target: reference}
seeds: 3
