# SPEA2 with the genome and operators of Rodriguez-Molins, Salido and Barber (2014).
preset: nsga2
type: spea2
