# The default solver against CP-SAT with 30 times the time.
problem:
  type: qcsp
  instances:
    - ${EVOQUAY_DATA}/qcsp/kim-park/k100.txt
    - ${EVOQUAY_DATA}/qcsp/meisel-bierwirth/B-n70-01.txt
    - ${EVOQUAY_DATA}/qcsp/meisel-bierwirth/C-n100-01.txt
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
algorithms:
  default: {preset: default, budget: {seconds: 1}}
  cp-sat: cp-sat
budget: {seconds: 30}
seeds: 3
