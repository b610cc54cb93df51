# MOGA+SA: NSGA-II with archive-based annealing (Rodriguez-Molins, Salido and Barber, 2014).
preset: nsga2
front_search:
  type: archive-annealing
  mutation: swap-redraw
  hottest: 20
  coldest: 0.001
  cooling: 0.9
  steps: 2
front_search_interval: 20
