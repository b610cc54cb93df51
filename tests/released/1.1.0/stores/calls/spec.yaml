problem:
  type: bacasp
  instances: [calls.csv]
  quay: 300
  cranes: 4
  outages: [{crane: 4, from: 2027-03-15 07:00, to: 2027-03-15 09:00}]
algorithms: {default: default}
budget: {evaluations: 50}
