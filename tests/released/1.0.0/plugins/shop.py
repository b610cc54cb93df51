"""A part of every kind, for jobs on parallel machines. Each line of an instance has one job's time."""

from pathlib import Path

import shop_operators
from shop_evaluators import MachineOfJob, Owners, OwnersOfJobs, Spread
from shop_searches import Alternate, CompiledDescent, Cooled, Descent, Offspring

from evoquay import (
    Box,
    Chart,
    Count,
    Lazy,
    Line,
    Mutation,
    Objective,
    Problem,
    Recipe,
    Verdict,
    hookimpl,
    plan_rows,
)


class RandomJobs(Recipe):
    """Jobs of 1 to 9 units of time."""

    jobs: Count = 6

    def write(self, rng):
        return "".join(f"{time}\n" for time in rng.integers(1, 10, self.jobs))


class Shop(Problem):
    """Jobs on equal machines, ending as early as can be."""

    measures = (Objective("makespan"), Objective("first_load", maximise=True, default=False))
    default_evaluator = "shop-machines"
    recipe = RandomJobs

    machines: Count = 3
    """How many machines."""

    def read(self, source):
        times = [source.whole(text, "a time", line) for line, text in source.lines()]
        if not times:
            raise source.error("there are no jobs")
        return times

    def check(self, instance, plan):
        loads = [0] * self.machines
        for row, time in zip(plan_rows(plan, "job", len(instance), ["machine"]), instance, strict=True):
            if not 0 <= row["machine"] < self.machines:
                return Verdict({}, [f"job {row['job']} is on no machine"])
            loads[row["machine"]] += time
        return Verdict({"makespan": max(loads), "first_load": loads[0]})

    def present(self, instance, plan):
        return super().present(instance, plan) | {"work": sum(instance)}

    def chart(self, instance, plan):
        ends, boxes = [0] * self.machines, []
        for row, time in zip(plan["jobs"], instance, strict=True):
            boxes.append(Box(ends[row["machine"]], row["machine"], time, 0.8, "jobs", str(row["job"])))
            ends[row["machine"]] += time
        return Chart("shop time", "machine", boxes, [Line([max(ends)] * 2, [0, self.machines], "end", "dotted")])

    def size(self, instance):
        return len(instance)

    def simulate(self, instance, plan, scenarios, seed):
        return {"scenarios": scenarios, "seed": seed, "makespan": self.check(instance, plan).objectives["makespan"]}


@hookimpl
def evoquay_parts():
    return {
        "shop": Shop,
        "shop-owners": Owners,
        "shop-machines": MachineOfJob,
        "shop-spread": Spread,
        "shop-scores": OwnersOfJobs,
        "shop-better-half": shop_operators.BetterHalf,
        "shop-halves": shop_operators.Halves,
        "shop-move": Lazy(Mutation, "shop_operators:Move"),
        "shop-scripted": shop_operators.Scripted,
        "shop-duel": shop_operators.Duel,
        "shop-descent": Descent,
        "shop-compiled": CompiledDescent,
        "shop-cooled": Cooled,
        "shop-offspring": Offspring,
        "shop-alternate": Alternate,
    }


@hookimpl
def evoquay_presets():
    return {"shop": [Path(__file__).parent / "presets"]}
