"""A judgement of a search that does not rest on one seed."""

import functools
import inspect
import itertools

_LEAD_TO_PASS, _LEAD_TO_FAIL = 2, 6


def on_most_seeds(test):
    """Runs a test with `seed` 1, 2, 3... until its passes lead by two, or its failures by six.

    This is Wald's sequential test. If nine seeds in ten pass, it takes 2.5 runs and fails twice in a million.
    If one seed in ten passes, it passes once in 80.
    """

    @functools.wraps(test)
    def repeated(**arguments):
        lead = 0
        for seed in itertools.count(1):
            try:
                test(**arguments, seed=seed)
                lead += 1
            except AssertionError as error:
                lead -= 1
                if lead == -_LEAD_TO_FAIL:
                    error.add_note(f"{(seed - lead) // 2} of {seed} seeds failed")
                    raise
            if lead == _LEAD_TO_PASS:
                return

    # pytest would take `seed` for a fixture.
    parameters = inspect.signature(test).parameters
    repeated.__signature__ = inspect.Signature([each for name, each in parameters.items() if name != "seed"])
    return repeated
