# One long annealing, over the moves of the evaluator.
type: annealing
