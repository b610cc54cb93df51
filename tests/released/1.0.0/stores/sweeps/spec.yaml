name: sweeps
description: One objective, with references and sweeps.
problem:
  type: qcsp
  instances: [ship.txt, {generate: {tasks: 7, bays: 6, cranes: 2}}]
  reference: best-known.csv
algorithms:
  ga: {type: ga, population: 6, crossover: {sweep: [pmx, order]}}
  random: {type: random-search, population: 6}
budget: {evaluations: 40}
seeds: 2
