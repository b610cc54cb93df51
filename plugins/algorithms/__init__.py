"""Algorithms that know nothing of any problem."""

from evoquay.core import Algorithm, Lazy, hookimpl


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    targets = {
        "ga": "genetic.ga:GeneticAlgorithm",
        "eda": "model_based.eda:EstimationOfDistribution",
        "aco": "model_based.aco:AntColony",
        "brkga": "genetic.brkga:BiasedRandomKeys",
        "de": "continuous.differential:DifferentialEvolution",
        "dde": "continuous.differential:DiscreteDifferentialEvolution",
        "nsga2": "multiobjective.pareto:Nsga2",
        "spea2": "multiobjective.pareto:Spea2",
        "spea2-plus": "multiobjective.spea2_plus:Spea2Plus",
        "annealing": "local.annealing:SimulatedAnnealing",
        "ils": "local.baselines:IteratedLocalSearch",
        "random-search": "local.baselines:RandomSearch",
        "polish": "local.polish:Polish",
        "formula": "genetic.formula:GivenFormula",
        "cp-sat": "exact.cp_sat:CpSat",
    }
    return Lazy.all_of(Algorithm, __name__, targets)
