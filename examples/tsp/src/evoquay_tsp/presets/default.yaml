# Iterated 2-opt with double-bridge kicks.
type: ils
improve: two-opt
mutation: double-bridge
strength: 1
population: 1
