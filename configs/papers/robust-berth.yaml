# Rodriguez-Molins, Salido and Barber (2014), table 2: NSGA-II, SPEA2+ and MOGA+SA on five queues of 50 vessels.
#
# At equal time instead, add --set "budget={seconds: 5}". The paper has 30 seeds.
problem:
  type: robust-bap
  objectives: [normalised_service_time, robustness, spread]
  instances: [{generate: {vessels: 50}, count: 5}]
algorithms: {nsga2: nsga2, spea2-plus: spea2-plus, moga-sa: moga-sa}
budget: {evaluations: 50000}
seeds: 5
