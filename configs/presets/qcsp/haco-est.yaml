# HACO: ants that favour early starts, each followed by a neighbourhood descent (Rouky and others, 2019).
type: aco
evaluator: qcsp-sequence
heuristic: est
ants: 10
alpha: 1
beta: 2
row_greed: 0.8        # the paper's q0 chooses the crane
q0: 0              # and tasks are always drawn by roulette
evaporation: 0.2
tau0: 0.01
local_update: add
deposit: generation-best
evaporates: all       # or what the ants add as they go would drown what the best walk lays
restart_after: 200    # by then the colony has settled
improve: qcsp-vnd
