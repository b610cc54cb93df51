# The EDA's local search from random assignments (Expósito-Izquierdo and others, 2013, section 5.4).
type: random-search
evaluator: qcsp-assignment
population: 20
improve: qcsp-reassign
