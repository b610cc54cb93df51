# HGA and HGP on k13-k49.
problem:
  type: qcsp
  instances: ["${EVOQUAY_DATA}/qcsp/kim-park/k[1-4][0-9].txt"]
  reference: ${EVOQUAY_DATA}/qcsp/best-known.csv
algorithms: {hga: hga, hgp: hgp}
budget: {seconds: 5, target: reference}
seeds: 3
