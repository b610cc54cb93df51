problem: {type: bacasp, instances: [week.dat]}
algorithms:
  brkga: {preset: brkga}
  brkga-ls: {preset: brkga-ls}
  brkga-math: {preset: brkga-math}
  cp-sat: {preset: cp-sat}
  dde: {preset: dde}
  default: {preset: default}
budget: {evaluations: 20}
