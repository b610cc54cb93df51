# MOGA+SA: NSGA-II with archive-based annealing (Rodriguez-Molins, Salido and Barber, 2014).
preset: nsga2
front_search:
  type: archive-annealing
  mutation: nudge   # the paper's neighbour is swap-redraw, which leaves the robust end of the front short
  initial_temperature: 20
  final_temperature: 0.001
  cooling_rate: 0.9
  steps: 2
front_search_interval: 20
