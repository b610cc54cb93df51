problem: {type: qcsp, instances: [ship.txt]}
algorithms:
  aco: {type: aco, evaluator: qcsp-sequence}
  annealing: {type: annealing}
  brkga: {type: brkga}
  cp-sat: {type: cp-sat, evaluator: qcsp-sequence}
  dde: {type: dde}
  de: {type: de}
  eda: {type: eda}
  formula: {type: formula, evaluator: qcsp-rule, rule: P - D}
  ga: {type: ga}
  ils: {type: ils, improve: swap-search}
  islands: {type: islands, members: [ga, de]}
  memetic: {type: memetic, algorithm: ga, improve: hill-climb}
  nsga2: {type: nsga2}
  polish: {type: polish, improve: reinsertion}
  portfolio: {type: portfolio, members: [ga, de]}
  random-search: {type: random-search}
  relay: {type: relay, stages: [ga, de]}
  spea2: {type: spea2}
  spea2-plus: {type: spea2-plus}
budget: {evaluations: 20}
