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
from evoquay.core.engine.resumable import Journaled
from evoquay.core.errors import InputError
from evoquay.core.spec.keys import chosen_settings, digest_of

_log = logging.getLogger("evoquay")
_FORMAT = 1


@contextmanager
def journal_for(request: Request) -> Iterator[Journaled | None]:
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
    earlier = []
    while (path := next(paths)).exists():
        earlier.append(Journal(path))
    calls = {"timeout": box.policy.timeout, "skips": box.policy.skips_failures}
    with closing(_journal_to_use(request, earlier) or Journal(path)) as journal:
        now, (notes, outcomes) = _fingerprint(request), journal.read(box)
        since_retry = list(itertools.takewhile(lambda note: not note.get("retry"), reversed(notes)))
        # What failed for another function, or within another timeout, may not fail now.
        retry = not any((note.get("function"), note.get("calls")) == (now, calls) for note in since_retry)
        journal.note({"format": _FORMAT, "outputs": box.outputs, "retry": retry})
        journal.note({"function": now, "calls": calls})
        try:
            standing = [each for each in outcomes if not (retry and each.error)]
            yield Journaled(journal, standing, to_retry=[each for each in outcomes if retry and each.error])
        finally:  # a function that counts or logs its calls has changed by now, and is still the same
            journal.note({"function": _fingerprint(request), "calls": calls})


def _journal_to_use(request: Request, earlier: list[Journal]) -> Journal | None:
    box, now = request.job.case.instance, _fingerprint(request)
    outcomes: list[Outcome] = []
    for journal in earlier:
        notes, outcomes = journal.read(box)
        if any(note.get("format", _FORMAT) != _FORMAT for note in notes):
            raise InputError(f"{journal.path} comes from a later release of evoquay; upgrade, or use another folder")
        if any(note.get("function") == now for note in notes):
            return journal
    if not (outcomes := [each for each in outcomes if not each.error]):
        return earlier[-1] if earlier else None
    if not (box.policy.is_noisy or _is_told(request)) and _answers_as_before(request, outcomes):
        _log.warning(
            "the function has changed since %s was written, but still gives the same at its best, its middle and its "
            "worst point, so those evaluations stand. If it differs elsewhere, use another folder",
            earlier[-1].path,
        )
        return earlier[-1]
    _log.warning("the function has changed since %s was written, so the search starts anew", earlier[-1].path)
    return None


def _answers_as_before(request: Request, outcomes: list[Outcome]) -> bool:
    """Three calls are the price of keeping the others after a crash is mended, or a `print` is added."""
    box, sign = request.job.case.instance, request.job.case.objectives[0].sign
    outputs = np.array([each.outputs for each in outcomes])
    ranked = np.lexsort((sign * outputs[:, 0], box.violation(outputs)))
    with closing(Calls(box, request.job.seed)) as calls:
        for row in dict.fromkeys(ranked[[0, -1, len(ranked) // 2]].tolist()):
            _, [fresh], _, failure = calls.again(outcomes[row].genome, Stopwatch())
            if isinstance(failure, KeyboardInterrupt):
                raise failure
            if not np.allclose(fresh, outputs[row], rtol=1e-12, atol=0, equal_nan=True):
                return False
    return True


def _fingerprint(request: Request) -> Any:
    """With the space, whose categories may be any objects."""
    return fingerprint([None if _is_told(request) else request.job.case.instance.function(), request.space])


def _is_told(request: Request) -> bool:
    return request.function is None and "command" not in request.problem
