plugins: [../../plugins/turns.py]
problem:
  - {type: flowshop, instances: [{generate: {jobs: 6, machines: 3}}]}
  - {type: qap, instances: [{generate: {size: 6}}]}
  - {type: knapsack, instances: [{generate: {items: 10, limits: 2}}]}
algorithms:
  default: default
  turns: {type: pinned-turns, members: {tabu: tabu, keys: {type: brkga, population: 10}}}
budget: {evaluations: 200}
