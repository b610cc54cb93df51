"""The problem `robust-bap`."""

import math
from typing import Any

from evoquay.core import Chart, Objective, Plan, Problem, Source, Verdict
from evoquay.plugins.terminal.common.plan_rows import stay_dates, stay_row
from evoquay.plugins.terminal.common.rules import Stay
from evoquay.plugins.terminal.robust_berth import chart, checker
from evoquay.plugins.terminal.robust_berth.generator import QueueGenerator
from evoquay.plugins.terminal.robust_berth.instance import Queue
from evoquay.plugins.terminal.robust_berth.io.tables import TerminalSettings, read_queue
from evoquay.plugins.terminal.robust_berth.simulation import absorbed_delays


class RobustBerths(Problem[Queue], TerminalSettings):
    """Robust berth allocation: short service times against buffers that absorb delays, evenly spread.

    Reads a table with the columns vessel, arrival, moves and length, and optionally delay_factor.
    """

    measures = (
        Objective("service_time"),
        Objective("robustness", maximise=True),
        Objective("spread"),
        Objective("normalised_service_time", default=False),
    )
    default_evaluator = "robust-dispatch"
    recipe = QueueGenerator

    def read(self, source: Source) -> Queue:
        return read_queue(source, self)

    def check(self, instance: Queue, plan: Plan) -> Verdict:
        return checker.check(instance, plan)

    def present(self, instance: Queue, plan: Plan) -> Plan:
        stays = checker.stays_of(instance, plan)
        buffers = checker.buffers_of(stays)
        return plan | {"vessels": [_row(instance, stay, buffer) for stay, buffer in zip(stays, buffers, strict=True)]}

    def chart(self, instance: Queue, plan: Plan) -> Chart:
        return chart.chart(instance, plan)

    def size(self, instance: Queue) -> int:
        return len(instance.vessels)

    def simulate(self, instance: Queue, plan: Plan, scenarios: int, seed: int) -> dict[str, Any]:
        return absorbed_delays(instance, plan, scenarios, seed)


def _row(queue: Queue, stay: Stay, buffer: float) -> dict[str, Any]:
    row = stay_row(stay, is_named=True) | {"buffer": None if math.isinf(buffer) else buffer}
    return row | stay_dates(stay, queue.calendar)
