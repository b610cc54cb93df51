# The plugin's parts in the built-in algorithms that call them.
plugins: [shop.py]
problem: {type: shop, instances: [jobs.txt]}
algorithms:
  ga:
    type: ga
    population: 8
    seeded: true
    selection: shop-better-half
    crossover: shop-halves
    mutation: {type: shop-move, genes: 2}
    replacement: shop-duel
  nsga2: {type: nsga2, population: 8, evaluator: shop-scores, crossover: shop-halves, mutation: shop-move}
  brkga: {type: brkga, population: 10, evaluator: shop-scores}
  scripted: {type: shop-offspring, evaluator: shop-scores, mutation: {type: shop-scripted, function: "shop_script.py:mirror"}}
  eda: {type: eda, population: 10, prior: slanted, evaluation: relaxed, patience: 2}
  aco: {type: aco, ants: 4, heuristic: lightest}
  cp-sat: {type: cp-sat, budget: {evaluations: 100000}}
  compiled: {type: memetic, algorithm: {type: ga, population: 4}, improve: {type: shop-compiled, proves: true}}
  cooled: {type: ils, improve: {type: shop-cooled, hottest: 2}, mutation: shop-move}
  preset: default
  hybrid: shop-alternate
  relay: {type: relay, stages: [{type: ga, population: 6}, {type: shop-offspring, evaluator: shop-scores}]}
budget: {evaluations: 25, per_item: true}
