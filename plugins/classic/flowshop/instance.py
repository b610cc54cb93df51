"""A flow shop, from Taillard's files, from a bare matrix, or from a table."""

import re
from dataclasses import dataclass

import numpy as np

from evoquay.core import Floats, Source, Table
from evoquay.plugins.classic.common.numbers import Numbers, chosen_instance

MOST_JOBS, MOST_MACHINES = 5000, 200
_JOB = {"job": ("name", "order", "id", "product", "part", "item", "job name", "job id")}


@dataclass(frozen=True, eq=False)
class Shop:
    """Each job passes all the machines in their order. `times` is (jobs, machines)."""

    times: Floats
    jobs: list[str]
    machines: list[str]


def read_shop(source: Source, number: int | None) -> Shop:
    """`number` chooses among the instances of a file that has several."""
    if Table.is_table(source):
        return _from_table(Table.read(source, _JOB))
    lines = source.lines()
    starts = [place for place, (_, text) in enumerate(lines) if text.lower().startswith("number of jobs")] or [0]
    chosen = chosen_instance(source, len(starts), number)
    lines = lines[starts[chosen] : [*starts, None][chosen + 1]]
    header, *body = [each for each in lines if not re.match("number of jobs|processing times", each[1].lower())] or [
        (1, "")
    ]
    sizes = Numbers(source, [header])
    jobs, machines = sizes.count("the number of jobs", MOST_JOBS), sizes.count("the number of machines", MOST_MACHINES)
    times = _times(source, body, jobs, machines)
    return Shop(times, [str(job + 1) for job in range(jobs)], [f"machine {each + 1}" for each in range(machines)])


def _times(source: Source, body: list[tuple[int, str]], jobs: int, machines: int) -> Floats:
    """A row for each machine; or, as in OR-Library, a row for each job with each machine's number before its time."""
    numbers, widths = Numbers(source, body), [len(text.split()) for _, text in body]
    whole_rows = body if widths == [jobs] * machines else body[:-1] or body  # or else the last may be cut short
    visits = {tuple(text.split()[::2]) for _, text in whole_rows}
    counts_machines = machines > 1 and any(
        visits == {tuple(map(str, range(first, first + machines)))} for first in (0, 1)
    )
    if widths == [2 * machines] * jobs or counts_machines:
        pairs = numbers.take(2 * jobs * machines, "a machine or its time").reshape(jobs, machines, 2)
        numbers.end(f"{jobs} jobs and {machines} machines")
        for (line, _), visited in zip(body, pairs[..., 0], strict=False):
            if (visited - visited[0] != np.arange(machines)).any():
                raise source.error("in a flow shop, each job visits the machines in their order", line)
        return pairs[..., 1].astype(float)
    if widths == [machines] * jobs and jobs not in (1, machines):
        cause = f"the header says {jobs} jobs and {machines} machines, so {machines} rows of {jobs} times should follow"
        raise source.error(f"{cause}, not {jobs} rows of {machines}", body[0][0])
    times = numbers.take(jobs * machines, "a processing time")
    numbers.end(f"{jobs} jobs and {machines} machines")
    return times.reshape(machines, jobs).T.astype(float, order="C")


def _from_table(table: Table) -> Shop:
    """A row for each job, and a column for each machine. An empty cell is a machine that takes no time."""
    machines = [column for column in table.columns if column != "job"]
    if not 0 < len(machines) <= MOST_MACHINES or len(table.rows) > MOST_JOBS:
        cause = f"a flow shop has up to {MOST_JOBS} jobs, and a column for each of 1 to {MOST_MACHINES} machines"
        raise table.source.error(cause, table.header_line)
    if table.headings[machines[-1]].lower() in ("total", "sum"):
        raise table.source.error("the last column looks like one of sums; remove it, or rename it", table.header_line)
    jobs, times = table.names("job"), np.array([[row.number(each, 0) for each in machines] for row in table.rows])
    for job, machine in np.argwhere(times < 0):
        raise table.rows[job].error(f"{table.headings[machines[machine]]} is negative")
    return Shop(times, jobs, [table.headings[each] for each in machines])
