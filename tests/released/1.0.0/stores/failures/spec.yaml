problem:
  type: function
  function: {sweep: ["cases.py:sound", "cases.py:infeasible", "cases.py:short"]}
  variables: {reals: 2}
  constraints: 1
algorithms:
  de: {type: de, population: 6}
budget: {evaluations: 30}
