problem: {type: qcsp, instances: [ship.txt]}
algorithms:
  default: default
  beam: {type: qcsp-beam, evaluator: qcsp-sequence}
  again: {type: restarts, algorithm: {type: ga, population: 6, replacement: diverse}, stall: 2}
budget: {evaluations: 200}
