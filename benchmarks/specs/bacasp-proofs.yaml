# CP-SAT on the ten files of 20 vessels, until it has a proof.
problem:
  type: bacasp
  instances: ["${EVOQUAY_DATA}/bacap/mb-n20-*.dat"]
  reference: ${EVOQUAY_DATA}/bacap/best-known-bacasp.csv
algorithms: {cp-sat: cp-sat}
budget: {seconds: 120}
