problem:
  type: function
  function: bowl.py:bowl
  variables: {reals: 2, low: -1, high: 1}
algorithms:
  de: {type: de, population: 6}
budget: {evaluations: 40}
seeds: [3, 7]
