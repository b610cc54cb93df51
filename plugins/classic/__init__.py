"""Classic benchmark problems: the flow shop, the knapsack and quadratic assignment."""
