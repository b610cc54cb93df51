problem: {type: regression, instances: [{generate: {rows: 20}}]}
algorithms: {default: default}
budget: {evaluations: 200}
