"""For plugin authors: compiling with numba, and random numbers in compiled code."""

from evoquay.core import cache_folder, pause_clocks, resume_clocks
from evoquay.representations import (
    Programs,
    Stream,
    below,
    choose_step,
    helper,
    kernel,
    random_stream,
    run_program,
    uniform,
)

__all__ = [
    "Programs",
    "Stream",
    "below",
    "cache_folder",
    "choose_step",
    "helper",
    "kernel",
    "pause_clocks",
    "random_stream",
    "resume_clocks",
    "run_program",
    "uniform",
]
