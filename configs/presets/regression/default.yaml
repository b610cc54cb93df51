# Tree GP that keeps the best formulas of each length, and fits the constants of every offspring.
type: regression-gp
