# CP-SAT on the small crane files and the ships from practice, until it has a proof.
problem:
  type: qcsp
  instances:
    - ${EVOQUAY_DATA}/qcsp/kim-park/k1[3-9].txt
    - ${EVOQUAY_DATA}/qcsp/kim-park/k2[0-2].txt
    - ${EVOQUAY_DATA}/qcsp/practice/*.txt
    - ${EVOQUAY_DATA}/qcsp/drawn/[als]*.txt
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
algorithms: {cp-sat: cp-sat}
budget: {seconds: 120}
