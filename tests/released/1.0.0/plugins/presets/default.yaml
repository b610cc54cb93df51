# Mutants with a descent.
type: shop-offspring
improve: shop-descent
