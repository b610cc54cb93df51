"""A user's own numba functions compile and run as they do without evoquay."""

import logging

import numba
import numpy as np
import pytest
from numba.core import event

from evoquay.core import pause_clocks, resume_clocks
from evoquay.representations import kernel

FOUR = np.arange(4.0)


def _with_a_python_block(values):
    with numba.objmode(digits="int64"):
        digits = len(format(1234, "x"))
    return values.sum() + digits


def _with_a_loop_to_lift(values):
    total = float(len(str(object)) > 0)
    for each in values:
        total += each
    return total


@pytest.mark.parametrize(
    ("compile_it", "function", "expected"),
    [
        (numba.njit, _with_a_python_block, 9),
        (kernel, _with_a_python_block, 9),
        (numba.jit(forceobj=True), _with_a_loop_to_lift, 7),
        (numba.njit(_nrt=False), lambda values: values, [0, 1, 2, 3]),
        (numba.vectorize, lambda value: 2 * value, [0, 2, 4, 6]),
    ],
    ids=["objmode", "objmode in a kernel", "lifted loop", "no reference counts", "ufunc"],
)
@pytest.mark.filterwarnings("ignore:.*despite nogil")
def test_every_kind_of_dispatcher_runs(compile_it, function, expected):
    """The values add up to 6, and 1234 has three hexadecimal digits."""
    assert np.array_equal(compile_it(function)(FOUR), expected)


def test_a_users_cached_function_is_not_announced_as_a_kernel(caplog, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    with caplog.at_level(logging.INFO, "evoquay"):
        assert numba.njit(cache=True)(lambda value: value + 1)(1) == 2
    assert not caplog.records


def test_a_compilation_that_began_before_the_import_resumes_no_clock(monkeypatch):
    """The listener then hears an end without a start."""
    calls = []
    for function in (pause_clocks, resume_clocks):
        monkeypatch.setattr(
            f"evoquay.representations.kernels.jit.{function.__name__}", lambda f=function: calls.append(f)
        )
    for announce in (event.end_event, event.start_event, event.end_event):
        announce("numba:compiler_lock")
    assert calls == [pause_clocks, resume_clocks]
