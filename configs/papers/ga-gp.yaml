# Nguyen and others (2013): HGA against HGP, each with and without its local search.
#
# On the published files, where you have them:
#   evoquay run papers/ga-gp --set "problem.instances=[kim-park/*.txt]" --set problem.reference=best-known.csv
problem:
  type: qcsp
  instances:
    - {generate: {tasks: {sweep: [20, 30, 40]}, bays: 10, cranes: 2}, count: 2}
    - {generate: {tasks: 50, bays: 15, cranes: 4, capacity: 400}, count: 4}
algorithms:
  hga: hga
  hgp: hgp
  hga-baldwinian:   # figure 7 to the letter: a genome takes only the score of its local search
    {type: memetic, algorithm: {preset: hga, improve: null}, improve: swap-search, learning: baldwinian}
  ga: {preset: hga, improve: null}   # section 8
  gp: {preset: hgp, improve: null}
budget: {seconds: 2}
seeds: 3
