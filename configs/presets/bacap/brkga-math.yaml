# The BRKGA, ending with CP-SAT on clusters: the final method of Correcher and Alvarez-Valdes (2017).
preset: brkga-ls
stages:
  polish:
    improve: {type: berth-matheuristic, cluster: adjacent, selection: 1, tries: 10, largest: 15}
