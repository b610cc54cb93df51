problem: {type: bacasp, instances: [week.dat]}
algorithms:
  brkga: {type: brkga, population: 10}
start_from: [start.json]
budget: {evaluations: 30}
