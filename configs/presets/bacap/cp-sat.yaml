# The exact model on CP-SAT, with its bound.
type: cp-sat
evaluator: berth-placement
