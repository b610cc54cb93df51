"""Reading the plans that the user supplies as warm starts."""

from collections import defaultdict
from collections.abc import Iterator

from evoquay.core.contracts.problem import Case, Plan
from evoquay.core.engine.checking import judge
from evoquay.core.errors import InputError, located
from evoquay.core.files.plans import plans_in, read_plan_file
from evoquay.core.files.source import Source, place_of
from evoquay.core.spec.instances import matching_files
from evoquay.core.spec.plan_reading import is_json, read_plan

_OF_ITS_RUN = ("problem", "instance", "objectives", "ranked_by", "bound", "gap", "optimal", "feasible", "violation")


def read_known_plans(patterns: list[str], cases: list[Case]) -> dict[str, list[Plan]]:
    """Read the plans, by instance name. A plan goes to the instance it names, or to all it is valid for."""
    known: dict[str, list[Plan]] = defaultdict(list)
    for pattern in patterns:
        with located(place_of(pattern)):
            sources = [Source.read(path) for path in matching_files(pattern)]
        for source in sources:
            for case, plan in _served(source, cases):
                bare = {key: value for key, value in plan.items() if key not in _OF_ITS_RUN}
                known[case.name].append(case.problem.warm_start(bare))
    return known


def _as_each_reads_it(source: Source, cases: list[Case]) -> list[tuple[Case, Plan]]:
    """Read a plan file once for each instance, since each has its own calendar. Those that cannot are left out."""
    if is_json(source):
        document = read_plan_file(source)
        return [(case, document) for case in cases]
    documents, errors = [], []
    for case in cases:
        try:
            documents.append((case, read_plan(case, source)))
        except InputError as error:
            errors.append(error)
    if not documents:
        raise errors[0]
    return documents


def _served(source: Source, cases: list[Case]) -> Iterator[tuple[Case, Plan]]:
    documents = _as_each_reads_it(source, cases)
    documents = [(case, each) for case, each in documents if case.name == each.get("instance")] or documents
    for readings in zip(*(plans_in(each) for _, each in documents), strict=True):
        judged = [(case, plan, judge(case, plan).faults) for (case, _), plan in zip(documents, readings, strict=True)]
        case, _, faults = min(judged, key=lambda each: len(each[2]))
        if faults:
            advice = f". {case.problem.warm_start_advice}" if case.problem.warm_start_advice else ""
            raise source.error(f"not a valid plan for {case.name}: {faults[0]}{advice}")
        yield from ((case, plan) for case, plan, faults in judged if not faults)
