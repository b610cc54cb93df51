"""Computing a lower bound after a search, to show how far its plan can be from the optimum."""

import logging
import math
from itertools import islice

from evoquay.core.contracts.clock import Stopwatch
from evoquay.core.engine.job import Job, Result
from evoquay.core.engine.outcome import add_bound
from evoquay.core.errors import explain
from evoquay.core.interrupts import interruptible, is_interrupted

_log = logging.getLogger("evoquay")
_SHARE_OF_THE_SEARCH = 0.1
_LEAST_SECONDS, _MOST_SECONDS = 0.3, 5
_EVALUATIONS_FOR_A_STEP, _LEAST_STEPS, _MOST_STEPS = 1000, 30, 1000


def tighten_bound(job: Job, result: Result) -> None:
    """Spend a little time on the problem's lower bounds, and add the best to the result.

    Unless the clock ended the run, the effort is counted in steps, so that the result repeats. A failure only logs a
    warning.
    """
    case, objective = job.case, job.case.objectives[0]
    is_open = result.status == "done" and result.reason != "optimal" and not is_interrupted()
    if not is_open or result.ranked_by != {objective.name: "min"}:
        return
    is_timed = result.reason == "seconds"
    seconds = _effort(result.seconds, _LEAST_SECONDS, _MOST_SECONDS) if is_timed else math.inf
    steps = None if is_timed else int(_effort(result.evaluations / _EVALUATIONS_FOR_A_STEP, _LEAST_STEPS, _MOST_STEPS))
    known = best = -math.inf if result.bound is None else result.bound
    clock = Stopwatch()
    try:
        with interruptible():
            for bound in islice(case.problem.proven_bounds(case.instance, objective.name, result.plan), steps):
                best = max(best, bound)
                if clock() >= seconds or is_interrupted():
                    break
        if best > known:
            add_bound(result, objective, result.objectives[objective.name], best)
    except Exception as error:  # a plugin's bound may fail in any way
        _log.warning("the plan has no bound from its problem: %s", explain(error))


def _effort(of_the_search: float, least: float, most: float) -> float:
    """Return the effort to spend on bounds: a tenth of the search's, within limits, and never more than all of it."""
    return min(of_the_search, max(least, _SHARE_OF_THE_SEARCH * of_the_search), most)
