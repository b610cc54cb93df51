problem:
  type: function
  function: part.py:cost
  variables: {width: {real: [0, 1]}, ribs: {integer: [1, 4]}, metal: {categorical: [tin, steel]}}
  constraints: 1
  on_error: skip
algorithms: {default: default, lshade: lshade}
budget: {evaluations: 20}
seeds: 2
