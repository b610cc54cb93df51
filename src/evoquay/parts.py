"""For plugin authors: registering parts, declaring their parameters, and refusing what does not fit."""

from evoquay.core import (
    Count,
    InputError,
    Lazy,
    LocalFunction,
    PopulationSize,
    Probability,
    RunError,
    Settings,
    hookimpl,
    instance_files,
    named,
    require_extra,
    require_fit,
    unknown,
)

__all__ = [
    "Count",
    "InputError",
    "Lazy",
    "LocalFunction",
    "PopulationSize",
    "Probability",
    "RunError",
    "Settings",
    "hookimpl",
    "instance_files",
    "named",
    "require_extra",
    "require_fit",
    "unknown",
]
