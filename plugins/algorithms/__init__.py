"""Algorithms that know nothing of any problem."""

from evoquay.core import Algorithm, Lazy, hookimpl


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    targets = {
        "ga": "ga:GeneticAlgorithm",
        "eda": "eda:EstimationOfDistribution",
        "aco": "aco:AntColony",
        "brkga": "brkga:BiasedRandomKeys",
        "de": "differential:DifferentialEvolution",
        "dde": "differential:DiscreteDifferentialEvolution",
        "nsga2": "pareto:Nsga2",
        "spea2": "pareto:Spea2",
        "spea2-plus": "spea2_plus:Spea2Plus",
        "annealing": "annealing:SimulatedAnnealing",
        "ils": "baselines:IteratedLocalSearch",
        "random-search": "baselines:RandomSearch",
        "polish": "polish:Polish",
        "formula": "formula:GivenFormula",
        "cp-sat": "cp_sat:CpSat",
    }
    return Lazy.all_of(Algorithm, __name__, targets)
