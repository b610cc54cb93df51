# The exact model on CP-SAT, with its bound.
type: cp-sat
evaluator: qcsp-sequence
