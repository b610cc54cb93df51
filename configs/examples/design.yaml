# For `evoquay design`: a method for assignment problems that get a twentieth of a second.
problem:
  type: qap
  instances: [{generate: {size: 50}, count: 30}]
algorithms:
  ga: ga
budget: {seconds: 0.05}
design: {runs: 2000}
