"""Instances, and the rules of a tour."""

import math
from itertools import pairwise

import numpy as np

from evoquay.files import Source
from evoquay.parts import Count
from evoquay.problems import Chart, CheckResult, InstanceGenerator, Line, Objective, Plan, Problem

Cities = list[tuple[float, float]]
_MOST_CITIES = 10_000  # the evaluator keeps all distances


class RandomCities(InstanceGenerator):
    """Cities anywhere in a square."""

    ending = ".tsp"

    cities: Count = 50
    """How many."""

    def write(self, rng: np.random.Generator) -> str:
        rows = (f"{city} {x} {y}\n" for city, (x, y) in enumerate(rng.integers(1000, size=(self.cities, 2)), start=1))
        return (
            f"TYPE: TSP\nDIMENSION: {self.cities}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{''.join(rows)}EOF\n"
        )


class TravellingSalesman(Problem[Cities]):
    """The shortest round trip through the cities of a TSPLIB file with EUC_2D distances."""

    measures = (Objective("length"),)
    default_evaluator = "tsp-tour"
    recipe = RandomCities

    def read(self, source: Source) -> Cities:
        lines, header = iter(source.lines()), {}
        for _, text in lines:
            key, _, value = (word.strip() for word in text.partition(":"))
            if key == "NODE_COORD_SECTION":
                break
            header[key] = value
        if header.get("EDGE_WEIGHT_TYPE") != "EUC_2D":
            raise source.error("only files with EDGE_WEIGHT_TYPE: EUC_2D are read")
        cities = [_city(source, line, text) for line, text in lines if text != "EOF"]
        if header.get("DIMENSION") != str(len(cities)) or not 1 <= len(cities) <= _MOST_CITIES:
            raise source.error(f"{len(cities)} cities; DIMENSION must say so, and be from 1 to {_MOST_CITIES}")
        return cities

    def check(self, instance: Cities, plan: Plan) -> CheckResult:
        if sorted(plan.get("tour", [])) != list(range(1, len(instance) + 1)):
            return CheckResult({}, ["the tour must hold each city once"])
        return CheckResult({"length": sum(int(math.dist(*leg) + 0.5) for leg in pairwise(_stops(instance, plan)))})

    def chart(self, instance: Cities, plan: Plan) -> Chart:
        x, y = zip(*_stops(instance, plan), strict=True)
        return Chart("x", "y", lines=[Line(list(x), list(y), "tour")])

    def size(self, instance: Cities) -> int:
        return len(instance)


def _city(source: Source, line: int, text: str) -> tuple[float, float]:
    try:
        _, x, y = map(float, text.split())
    except ValueError:
        raise source.error(f"expected a city's number, x and y, not {text[:40]!r}", line) from None
    if not abs(x) + abs(y) < 1e9:
        raise source.error("coordinates must stay below 1e9", line)
    return x, y


def _stops(cities: Cities, plan: Plan) -> Cities:
    return [cities[city - 1] for city in (*plan["tour"], plan["tour"][0])]
