# The EDA without its local search (Expósito-Izquierdo and others, 2013, section 5.3).
preset: eda-ls
improve: null
