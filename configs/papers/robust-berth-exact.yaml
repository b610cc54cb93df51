# Rodriguez-Molins, Salido and Barber (2014), figure 9: MOGA+SA beside the exact model's sweep of weights.
problem:
  type: robust-bap
  objectives: [normalised_service_time, robustness]
  instances: [{generate: {vessels: {sweep: [10, 20]}}}]
algorithms:
  moga-sa: moga-sa
  cp-sat: {preset: cp-sat, budget: {seconds: 60}}
budget: {seconds: 5}
