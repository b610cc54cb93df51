"""The preset `hga` as a user of DEAP would write it, with a decoder in plain Python."""

import random
from math import inf

from deap import algorithms, base, tools

from benchmarks.speed.tally import Tally
from evoquay.core import Plan
from evoquay.plugins.terminal.qcsp.instance import Ship

POPULATION = 500
TOURNAMENT = 7
CROSSOVER_RATE = 0.8
MUTATION_RATE = 0.1
SWAPS = 100

Work = tuple[int, int, float, float]  # task, bay, start, end


class Makespan(base.Fitness):  # type: ignore[misc]
    weights = (-1.0,)


class Individual(list[int]):
    """The tasks by falling priority, and one more gene whose place sets the cranes' direction."""

    def __init__(self, genes: list[int]) -> None:
        super().__init__(genes)
        self.fitness = Makespan()


class Decoder:
    """The crane that is free first takes the best task that it can reach (Nguyen and others, 2013)."""

    def __init__(self, ship: Ship) -> None:
        self.ship = ship
        self.spacing = ship.margin + 1
        self.predecessors = [0] * ship.tasks
        for _, later in ship.before:
            self.predecessors[later] += 1
        self.rivals: list[list[int]] = [[] for _ in ship.times]
        for one, other in ship.apart:
            self.rivals[one].append(other)
            self.rivals[other].append(one)

    def makespan(self, genome: list[int]) -> float:
        return max(route[-1][3] for route in self.routes(genome) if route)

    def routes(self, genome: list[int]) -> list[list[Work]]:
        """What each crane does, in order."""
        ship, bays, cranes = self.ship, self.ship.bays, range(self.ship.cranes)
        rank = {task: place for place, task in enumerate(genome)}
        share = rank[ship.tasks] / ship.tasks
        direction = heading = 1 if share < 0.25 else -1 if share > 0.75 else 0
        routes: list[list[Work]] = [[] for _ in cranes]
        free: list[float] = list(ship.ready_times)
        looks = [(free[crane], crane, crane) for crane in cranes]  # when it next looks for work, its turn, the crane
        waiting_for, released = self.predecessors.copy(), [0.0] * ship.tasks
        ready = [task for task, count in enumerate(waiting_for) if not count]
        turn = ship.cranes
        while ready:
            now, _, crane = min(looks)
            low, high = self._reach(routes, crane, now, heading, ready)
            within_reach = [task for task in ready if low <= bays[task] <= high and released[task] <= now]
            if not within_reach:
                looks[crane] = min([time for time in free if time > now], default=inf), turn - 1, crane
                if min(looks)[0] == inf:  # no crane can go on in this direction
                    looks, heading = [(now, *look[1:]) for look in looks], 0
                continue
            task = min(within_reach, key=rank.__getitem__)
            ready.remove(task)
            start = self._earliest_start(routes, crane, bays[task], free[crane], released[task])
            free[crane] = end = start + ship.times[task]
            routes[crane].append((task, bays[task], start, end))
            for rival in self.rivals[task]:
                released[rival] = max(released[rival], end)
            for later in ship.successors[task]:
                if end > released[later]:
                    released[later] = end
                waiting_for[later] -= 1
                if not waiting_for[later]:
                    ready.append(later)
            for time, its_turn, other in looks:
                if time == inf:  # it had given up, and may find work now
                    looks[other] = max(now, free[other]), its_turn, other
            looks[crane] = max(now, end), turn, crane
            turn, heading = turn + 2, direction
        return routes

    def _reach(
        self, routes: list[list[Work]], crane: int, now: float, heading: int, ready: list[int]
    ) -> tuple[float, float]:
        """The lowest and highest bay open to a crane. Busy cranes bar the way, and the hindmost passes no task."""
        low, high = -inf, inf
        for other, route in enumerate(routes):
            if route and route[-1][3] > now:
                limit = route[-1][1] + self.spacing * (crane - other)
                if other < crane and limit > low:
                    low = limit
                elif other > crane and limit < high:
                    high = limit
        bays, own = self.ship.bays, routes[crane]
        if heading > 0:
            low = max(low, own[-1][1]) if own else low
            high = min(high, *[bays[task] for task in ready]) if crane == 0 else high
        elif heading < 0:
            high = min(high, own[-1][1]) if own else high
            low = max(low, *[bays[task] for task in ready]) if crane == len(routes) - 1 else low
        return low, high

    def _earliest_start(self, routes: list[list[Work]], crane: int, bay: int, free: float, released: float) -> float:
        travel, own = self.ship.travel, routes[crane]
        position = own[-1][1] if own else self.ship.starting_bays[crane]
        start = max(released, free + travel * abs(position - bay))
        for other, route in enumerate(routes):
            if other == crane:
                continue
            side, shifted = 1 if other > crane else -1, bay + self.spacing * (other - crane)
            for _, its_bay, _, end in reversed(route):
                push = side * (shifted - its_bay)
                if end + push * travel <= start:
                    break
                if push > 0:
                    start = end + push * travel
                    break
        return start


def random_plan(ship: Ship, rng: random.Random) -> Plan:
    """The plan of a random genome, with the makespan that the search would give it."""
    decoder, genome = Decoder(ship), rng.sample(range(ship.tasks + 1), ship.tasks + 1)
    tasks = [
        {"task": task + 1, "crane": crane + 1, "start": start}
        for crane, route in enumerate(decoder.routes(genome))
        for task, _, start, _ in route
    ]
    return {"objectives": {"makespan": decoder.makespan(genome)}, "tasks": tasks}


def search(ship: Ship, tally: Tally) -> None:
    """Evolve until the tally's time is up."""
    decoder, length = Decoder(ship), ship.tasks + 1

    def swap(individual: Individual) -> tuple[Individual]:
        one, other = random.sample(range(length), 2)
        individual[one], individual[other] = individual[other], individual[one]
        return (individual,)

    def swap_search(individual: Individual) -> tuple[float]:
        best = decoder.makespan(individual)
        tally.count()
        for _ in range(SWAPS):
            [trial] = swap(Individual(individual))
            if (makespan := decoder.makespan(trial)) < best:
                individual[:], best = trial, makespan
            tally.count()
        return (best,)

    toolbox = base.Toolbox()
    toolbox.register("clone", Individual)  # much quicker than the default, `deepcopy`
    toolbox.register("mate", tools.cxPartialyMatched)
    toolbox.register("mutate", swap)
    random.seed(1)
    population = [Individual(random.sample(range(length), length)) for _ in range(POPULATION)]
    while True:
        for individual in population:
            individual.fitness.values = swap_search(individual)
        parents = tools.selTournament(population, POPULATION, TOURNAMENT)
        offspring = algorithms.varOr(parents, toolbox, POPULATION, CROSSOVER_RATE, MUTATION_RATE)
        population = [Individual(child) for child in offspring]  # `varOr` does not clone its plain copies
