problem: {type: qcsp, instances: [ship.txt]}
algorithms:
  cp-sat: {preset: cp-sat}
  default: {preset: default}
  eda: {preset: eda}
  eda-ls: {preset: eda-ls}
  hga: {preset: hga}
  hgp: {preset: hgp}
  multistart: {preset: multistart}
budget: {evaluations: 20}
