# Algorithms that know nothing of tours. The last three run on the evaluator's moves.
name: tours
problem: {type: tsp, instances: [circle.tsp, grid.tsp]}
algorithms:
  ga: {type: ga, crossover: order, mutation: inversion}
  ants: {type: aco, heuristic: successor}
  annealing: annealing
  tabu: tabu
  memetic: {type: ga, population: 10, improve: descent}
budget: {evaluations: 30000}
seeds: 3
