problem: {type: qcsp, instances: [ship.txt]}
algorithms:
  relay: {type: relay, stages: {learner: {type: eda, evaluator: qcsp-assignment, population: 6}, breeder: &ga {type: ga, population: 6}}}
  islands: {type: islands, members: {breeder: *ga, walker: annealing}}
  portfolio: {type: portfolio, members: {breeder: *ga, keeper: {type: brkga, population: 10}}}
  memetic: {type: memetic, algorithm: *ga, improve: {type: swap-search, steps: 3}}
budget: {evaluations: 120}
