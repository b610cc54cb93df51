"""Plans that the user supplies as warm starts."""

from collections import defaultdict

from evoquay.core.contracts.planning import ForPlanners
from evoquay.core.contracts.problem import Case, Plan
from evoquay.core.engine.checking import judge
from evoquay.core.errors import located
from evoquay.core.files.plans import plans_in
from evoquay.core.files.source import Source, place_of
from evoquay.core.spec.instances import matching_files
from evoquay.core.spec.plan_reading import read_plan

_OF_ITS_RUN = ("problem", "instance", "objectives", "ranked_by", "bound", "gap", "optimal", "feasible", "violation")
_OF_ITS_REPLANNING = ("changes", "gain")


def read_known_plans(patterns: list[str], cases: list[Case]) -> dict[str, list[Plan]]:
    """The plans by instance name. A plan serves the instance that it names, or else each that it solves."""
    known: dict[str, list[Plan]] = defaultdict(list)
    for pattern in patterns:
        with located(place_of(pattern)):
            sources = [Source.read(path) for path in matching_files(pattern)]
        for source in sources:
            document = read_plan(cases[0], source)
            candidates = [case for case in cases if case.name == document.get("instance")] or cases
            for plan in plans_in(document):
                verdicts = [(case, judge(case, plan)) for case in candidates]
                if all(verdict.faults for _, verdict in verdicts):
                    case, verdict = min(verdicts, key=lambda pair: len(pair[1].faults))
                    advice = ". If things have changed since, use `evoquay replan`" * isinstance(
                        case.problem, ForPlanners
                    )
                    raise source.error(f"not a valid plan for {case.name}: {verdict.faults[0]}{advice}")
                for case in (case for case, verdict in verdicts if not verdict.faults):
                    known[case.name].append(
                        {key: value for key, value in plan.items() if key not in (*_OF_ITS_RUN, *_OF_ITS_REPLANNING)}
                    )
    return known
