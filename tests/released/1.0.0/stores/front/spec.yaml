problem: {type: robust-bap, instances: [queue.csv]}
algorithms:
  nsga2: {preset: nsga2, population: 8}
  spea2: {preset: spea2, population: 8}
budget: {evaluations: 60}
seeds: 2
front_size: 4
