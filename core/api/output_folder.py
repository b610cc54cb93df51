"""The folder `output` of a function's search: a journal for each search, used again while its function is the same."""

import itertools
import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from evoquay.core.api.request import Request
from evoquay.core.calling.calls import Calls
from evoquay.core.calling.fingerprint import fingerprint
from evoquay.core.calling.history import Outcome
from evoquay.core.calling.journal import Journal
from evoquay.core.engine.clock import Stopwatch
from evoquay.core.errors import InputError
from evoquay.core.spec.keys import chosen_settings, digest_of

_log = logging.getLogger("evoquay")
_FORMAT = 1


@contextmanager
def journal_for(request: Request) -> Iterator[tuple[Journal, list[Outcome]] | None]:
    """The search's journal with what it holds; None without `output`."""
    if (folder := request.output) is None:
        yield None
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"output must be a folder that can be written to, and {folder} is not: {error.strerror}"
        ) from None
    job, box = request.job, request.job.case.instance
    name = digest_of(box.description(), chosen_settings(job.algorithm), job.seed, job.case.objectives)[:10]
    paths = (folder / f"evaluations-{name}{f'-{number}' * (number > 1)}.jsonl" for number in itertools.count(1))
    earlier = list(map(Journal, itertools.takewhile(lambda path: path.exists(), paths)))
    journal, outcomes = _journal_to_use(request, earlier) or (Journal(folder / _next_name(name, earlier)), [])
    with closing(journal):
        journal.note({"format": _FORMAT, "function": _fingerprint(request), "outputs": box.outputs})
        try:
            yield journal, outcomes
        finally:  # a function that counts or logs its calls has changed by now, and is still the same
            journal.note({"function": _fingerprint(request)})


def _next_name(name: str, earlier: list[Journal]) -> str:
    return f"evaluations-{name}{f'-{len(earlier) + 1}' * bool(earlier)}.jsonl"


def _journal_to_use(request: Request, earlier: list[Journal]) -> tuple[Journal, list[Outcome]] | None:
    box, now = request.job.case.instance, _fingerprint(request)
    outcomes: list[Outcome] = []
    for journal in earlier:
        notes, outcomes = journal.read(box)
        if any(note.get("format", _FORMAT) != _FORMAT for note in notes):
            raise InputError(f"{journal.path} comes from a later release of evoquay; upgrade, or use another folder")
        if any(note.get("function") == now for note in notes):
            return journal, outcomes
    if not earlier:
        return None
    if not outcomes:
        return earlier[-1], []
    if not box.policy.is_noisy and _answers_as_before(request, outcomes):
        _log.warning(
            "the function has changed since %s was written, but still gives the same at its best point, so those "
            "evaluations stand. If it differs elsewhere, use another folder",
            earlier[-1].path,
        )
        return earlier[-1], outcomes
    _log.warning("the function has changed since %s was written, so the search starts anew", earlier[-1].path)
    return None


def _answers_as_before(request: Request, outcomes: list[Outcome]) -> bool:
    """One call is the price of keeping the others after a bug is mended, or a `print` is added."""
    box, sign = request.job.case.instance, request.job.case.objectives[0].sign
    outputs = np.array([each.outputs for each in outcomes])
    best = outcomes[np.lexsort((sign * outputs[:, 0], box.violation(outputs)))[0]]
    with closing(Calls(box, request.job.seed)) as calls:
        answered = calls.again(best.genome, Stopwatch())
    if isinstance(answered.failure, KeyboardInterrupt):
        raise answered.failure
    return bool(np.allclose(answered.outputs[0], best.outputs, rtol=1e-12, atol=0))


def _fingerprint(request: Request) -> Any:
    is_told = request.function is None and "command" not in request.problem
    return "told" if is_told else fingerprint(request.job.case.instance.function())
