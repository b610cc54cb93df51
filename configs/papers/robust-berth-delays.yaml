# Rodriguez-Molins, Salido and Barber (2014), tables 4 and 5: fronts for the delay experiment, on 100 vessels.
#
# `simulate` needs the queue as a file:
#   evoquay generate robust-bap --vessels 100 --output queue.csv
#   evoquay run papers/robust-berth-delays --set "problem.instances=[queue.csv]" --output delays
#   evoquay export delays --plans plans
#   evoquay simulate robust-bap queue.csv plans/queue/moga-sa-1.json --pick robustness
# That is table 5, with the same for nsga2-1.json. For the best plans of table 4 (a), (b) and (c), pick robustness,
# normalised_service_time and spread; for one in between, compromise. The paper has 100 queues, and 30 seconds a run.
problem:
  type: robust-bap
  objectives: [normalised_service_time, robustness, spread]
  instances: [{generate: {vessels: 100}, count: 2}]
algorithms: {nsga2: nsga2, moga-sa: moga-sa}
budget: {evaluations: 150000}
