# The default solver against CP-SAT with 30 times the time.
problem:
  type: bacasp
  instances:
    - ${EVOQUAY_DATA}/bacap/mb-n60-01.dat
    - ${EVOQUAY_DATA}/bacap/drawn-n100-02.dat
  reference: ${EVOQUAY_DATA}/bacap/best-known-bacasp.csv
algorithms:
  default: {preset: default, budget: {seconds: 1}}
  cp-sat: cp-sat
budget: {seconds: 30}
seeds: 3
