problem: {type: robust-bap, instances: [queue.csv]}
algorithms:
  cp-sat: {preset: cp-sat}
  default: {preset: default}
  nsga2: {preset: nsga2}
  spea2: {preset: spea2}
  spea2-plus: {preset: spea2-plus}
budget: {evaluations: 20}
