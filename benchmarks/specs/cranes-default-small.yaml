# The default solver on the small ships that CP-SAT proves.
problem:
  type: qcsp
  instances:
    - ${EVOQUAY_DATA}/qcsp/practice/*.txt
    - ${EVOQUAY_DATA}/qcsp/drawn/[als]*.txt
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
algorithms:
  default: default
budget: {seconds: 1, target: reference}
