problem:
  type: qcsp
  instances: [ship.txt]
  noise: {handling: erlang, travel: triangular}
  scenarios: 50
algorithms:
  nominal: {type: ga, population: 6}
  simulated: {preset: so-hga, algorithm: {population: 6}}
budget: {evaluations: 300}
