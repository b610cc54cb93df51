problem: {type: qcsp, instances: [ship.txt, other.txt]}
algorithms:
  ga:
    type: ga
    population: {tune: {low: 4, high: 12, start: 6}}
    mutation: {tune: [swap, insert]}
budget: {evaluations: 40}
tuning: {trials: 3}
