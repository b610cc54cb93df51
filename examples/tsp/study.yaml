# Five algorithms that know nothing of tours, on random cities.
name: tours
problem:
  type: tsp
  instances: [{generate: {cities: 40}, count: 3}]
algorithms:
  ga: {type: ga, crossover: order, mutation: inversion}
  brkga: {type: brkga}
  eda: {type: eda}
  ants: {type: aco}
  hybrid:
    type: relay
    stages: [{algorithm: aco, share: 0.1}, {preset: default}]
budget: {evaluations: 20000}
seeds: 2
