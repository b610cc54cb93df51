# HGP: tree GP of priority rules; each tree's task order goes to the swap search (Nguyen and others, 2013).
preset: hga
evaluator: qcsp-rule
crossover: subtree
mutation: subtree
improve: {type: swap-search, steps: 100, evaluator: qcsp-priority}
