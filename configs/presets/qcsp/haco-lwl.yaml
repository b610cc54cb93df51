# HACO with ants that weigh the local workload (Rouky and others, 2019).
preset: haco-est
heuristic: lwl
alpha: 2
row_greed: 0.7
