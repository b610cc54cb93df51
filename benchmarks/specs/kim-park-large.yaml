# The EDA on k43-k102.
problem:
  type: qcsp
  instances:
    - ${EVOQUAY_DATA}/qcsp/kim-park/k4[3-9].txt
    - ${EVOQUAY_DATA}/qcsp/kim-park/k[5-9][0-9].txt
    - ${EVOQUAY_DATA}/qcsp/kim-park/k10[0-2].txt
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
algorithms: {eda-ls: eda-ls}
budget: {seconds: 10, target: reference}
seeds: 3
