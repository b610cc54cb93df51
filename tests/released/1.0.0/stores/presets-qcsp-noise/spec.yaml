problem: {type: qcsp, instances: [ship.txt], noise: {handling: erlang}, scenarios: 50}
algorithms:
  so-hga: {preset: so-hga}
  so-hgp: {preset: so-hgp}
budget: {evaluations: 20}
