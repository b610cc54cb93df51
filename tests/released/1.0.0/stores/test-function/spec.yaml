problem: {type: function, function: rastrigin, options: {n_var: 3}}
algorithms:
  ga: {type: ga, population: 6}
budget: {generations: 5}
