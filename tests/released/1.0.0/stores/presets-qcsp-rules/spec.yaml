problem: {type: qcsp-rules, ships: [ship.txt]}
algorithms:
  default: {preset: default}
budget: {evaluations: 20}
