"""The problems `bacap` and `bacasp`."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar

from pydantic import Field

from evoquay.core import Chart, Count, Objective, Plan, Problem, Source, Table, Verdict
from evoquay.plugins.terminal.berth import chart, checker
from evoquay.plugins.terminal.berth.generator import TerminalGenerator
from evoquay.plugins.terminal.berth.instance import Terminal, require_sound
from evoquay.plugins.terminal.berth.io.tables import read_table
from evoquay.plugins.terminal.berth.io.text import read_text
from evoquay.plugins.terminal.common.call_list import DateOrder, PeriodMinutes
from evoquay.plugins.terminal.common.plan_rows import stay_dates, stay_row
from evoquay.plugins.terminal.common.rules import Stay

_Amount = Annotated[int, Field(ge=0, le=10**9)]


class BerthsWithCraneCounts(Problem[Terminal]):
    """Berth allocation (BACAP): when and where each vessel moors, and with how many cranes, at least cost.

    Reads the published text form, and tables of vessels. The terminal's parameters complete a table,
    and replace what a text file says.
    """

    measures = (Objective("cost"), *(Objective(kind, default=False) for kind in checker.COST_KINDS))
    default_evaluator = "berth-keys"
    recipe = TerminalGenerator
    names_cranes: ClassVar[bool] = False

    quay: Count | None = None
    """The length of the quay, in the same unit as the vessels' lengths."""
    cranes: Count | None = None
    """The number of cranes that the terminal has."""
    horizon: _Amount | None = None
    """The period after which mooring costs extra. A table has none by default."""
    horizon_cost: _Amount = 5000
    """The cost of each period by which a vessel moors after the horizon."""
    period_minutes: PeriodMinutes = 60
    """The length of one period in minutes, for a table whose times are dates."""
    dates: DateOrder | None = None
    """Whether a date such as 03/04/2026 has the day or the month first, where the table does not show which."""

    def read(self, source: Source) -> Terminal:
        if Table.is_table(source):
            terminal, line = read_table(source, self.period_minutes, self.dates), None
            if self.quay is None or self.cranes is None:
                cause = "a table does not describe the terminal; add `--set problem.quay=100 --set problem.cranes=10`"
                raise source.error(f"{cause}, or `quay` and `cranes` under `problem`")
        else:
            terminal, line = read_text(source)
        given = {name: value for name in ("quay", "cranes", "horizon") if (value := getattr(self, name)) is not None}
        terminal = replace(terminal, **given, horizon_cost=self.horizon_cost, named_cranes=self.names_cranes)
        require_sound(terminal, source, line)
        return terminal

    def check(self, instance: Terminal, plan: Plan) -> Verdict:
        return checker.check(instance, plan)

    def present(self, instance: Terminal, plan: Plan) -> Plan:
        vessels = [_row(instance, stay) for stay in checker.stays_of(instance, plan)]
        costs = {kind: sum(row[kind] for row in vessels) for kind in checker.COST_KINDS}
        return {key: value for key, value in plan.items() if key != "vessels"} | {"costs": costs, "vessels": vessels}

    def chart(self, instance: Terminal, plan: Plan) -> Chart:
        return chart.chart(instance, plan)

    def size(self, instance: Terminal) -> int:
        return len(instance.vessels)


class BerthsWithNamedCranes(BerthsWithCraneCounts):
    """Berth allocation with specific cranes (BACASP): as `bacap`, and each vessel keeps the same adjacent cranes."""

    names_cranes = True


def _row(terminal: Terminal, stay: Stay) -> dict[str, Any]:
    row = stay_row(stay, is_named=bool(terminal.names)) | stay_dates(stay, terminal.calendar)
    costs = checker.costs_of(terminal, stay)
    return row | {"cost": sum(costs.values())} | costs
