"""The travelling salesman problem: reading, checking and drawing tours."""

from itertools import pairwise

from evoquay.files import Source
from evoquay.problems import Chart, CheckResult, Line, Objective, Plan, Problem
from evoquay_tsp.tsplib import Cities, read_cities


class TravellingSalesman(Problem[Cities]):
    """The shortest round trip through the cities of a TSPLIB file. A plan is `{"tour": [...]}`, from 1."""

    measures = (Objective("length"),)
    default_evaluator = "tsp-tour"

    def read(self, source: Source) -> Cities:
        return read_cities(source)

    def check(self, instance: Cities, plan: Plan) -> CheckResult:
        if sorted(plan.get("tour", [])) != list(range(1, len(instance.distances) + 1)):
            return CheckResult({}, ["the tour must hold each city once"])
        return CheckResult({"length": sum(float(instance.distances[leg]) for leg in pairwise(_stops(plan)))})

    def chart(self, instance: Cities, plan: Plan) -> Chart | None:
        if instance.places is None:
            return None
        return Chart("x", "y", lines=[Line(*instance.places[:, _stops(plan)].tolist(), "tour")])

    def size(self, instance: Cities) -> int:
        return len(instance.distances)


def _stops(plan: Plan) -> list[int]:
    return [city - 1 for city in (*plan["tour"], plan["tour"][0])]
