# The noise of Nguyen and others (2013) on one file of each size of set A.
problem:
  type: qcsp
  instances: ["${EVOQUAY_DATA}/qcsp/meisel-bierwirth/A-n*-01.txt"]
  noise: {handling: {type: uniform, spread: 0.3}}
algorithms:
  deterministic: {preset: default, budget: {seconds: 1}}
  so-hga: so-hga
  so-hgp: so-hgp
budget: {seconds: 5}
seeds: 3
