# pymoo's NSGA-II and SPEA2 on the berth decoder, with the kinds of cost apart.
problem:
  type: bacap
  objectives: [wait_cost, delay_cost, position_cost]
  instances: [../instances/week.dat]
algorithms: {nsga2: {type: nsga2, seeded: true}, spea2: {type: spea2, seeded: true}}
budget: {evaluations: 10000}
seeds: 5
