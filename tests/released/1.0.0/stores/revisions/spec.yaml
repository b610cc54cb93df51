problem: {type: qcsp, instances: [ship.txt]}
algorithms:
  ga: {type: ga, population: 8}
  annealing: annealing
budget: {evaluations: 40}
seeds: 2
