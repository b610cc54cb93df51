plugins: [turns.py]
problem: {type: qcsp, instances: [ship.txt]}
algorithms:
  in-the-file: {type: ga, population: 6, mutation: {type: turn, places: 2}}
  in-its-neighbour: {type: ga, population: 6, mutation: flip}
budget: {evaluations: 40}
