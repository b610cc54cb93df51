problem: {type: function, function: zdt1, options: {n_var: 3}}
algorithms: {default: default, moead: {type: moead, population: 6}}
budget: {evaluations: 30}
