# A reference front for small queues: CP-SAT for eleven weights of service time against robustness.
type: cp-sat
evaluator: robust-placement
