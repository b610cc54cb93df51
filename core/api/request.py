"""The arguments of `minimize` or `Optimizer`, and the job that they stand for."""

import inspect
import numbers
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from evoquay.core.api.recipes import ChosenRecipe
from evoquay.core.catalogue.builder import Builder, UnknownAlgorithm
from evoquay.core.catalogue.registry import Registry
from evoquay.core.catalogue.validation import validate
from evoquay.core.contracts.algorithm import Algorithm
from evoquay.core.contracts.budget import Budget
from evoquay.core.contracts.problem import MOST_OBJECTIVES, Case, Problem
from evoquay.core.engine.job import Job
from evoquay.core.errors import InputError, quoted, unknown
from evoquay.core.files.source import Source
from evoquay.core.garbage import loading
from evoquay.core.spec.assembly import check_fit, local_plugins
from evoquay.core.spec.experiment import StudyAlgorithm
from evoquay.core.spec.overrides import from_python
from evoquay.core.user_code.imports import Imports
from evoquay.core.user_code.process_state import borrowed_generators
from evoquay.core.wording import listed

_EVALUATIONS_PER_VARIABLE = 1000
_LIMITS = ("evaluations", "seconds", "target", "generations", "stall")
_OF_THE_PROBLEM = (
    *("objectives", "maximise", "constraints", "equalities", "tolerance", "batch", "noisy", "cache", "start"),
    *("batch_size", "workers", "scheduler", "timeout", "on_error", "command"),
)
_OF_THE_SEARCH = ("algorithm", "seed", "plugins", "output", "callback", "progress")
_INSTEAD = {
    "tol": "a search ends at a `target`, or after `stall` generations without gain",
    "args": "write `lambda x: f(x, *args)` for the function",
    "direction": "use `maximize`, or `maximise=[...]` for some of the objectives",
}
_OTHER_ALGORITHMS = (
    '\nA method of SciPy is written {"type": "scipy", "method": "nelder-mead"}, one of pymoo {"type": "pymoo", '
    '"algorithm": "PSO"}, and a recipe of the default `found.recipe`. For a few hundred calls, there is "bayesian"'
)
_OF_THE_CALLS = ("workers", "scheduler", "timeout", "on_error")
_ELSEWHERE_CALLED = {
    **dict.fromkeys(["budget", "max_evals", "maxfev", "n_trials", "n_evals", "n_calls"], "evaluations"),
    "x0": "start",
    "n_jobs": "workers",
    "method": "algorithm",
    "maxiter": "generations",
    "random_state": "seed",
    "rng": "seed",
    "storage": "output",
    "vectorized": "batch",
    "maximize": "maximise",
    "bounds": "space",
}


@dataclass(frozen=True)
class Request:
    """Without a `function`, the values will be told."""

    function: Any
    space: Any
    problem: dict[str, Any]
    limits: dict[str, Any]
    algorithm: Any = "default"
    seed: Any = 1
    plugins: Any = ()
    output: Path | None = None
    callback: Callable[[Any], Any] | None = None
    progress: bool | None = None

    @staticmethod
    def of(function: Any, space: Any, keywords: dict[str, Any]) -> "Request":
        """A keyword that is None has its default."""
        for name in keywords.keys() - {*_OF_THE_SEARCH, *_LIMITS, *_OF_THE_PROBLEM}:
            if name in _INSTEAD:
                raise InputError(f"unknown keyword {name!r}; {_INSTEAD[name]}")
            if name in _ELSEWHERE_CALLED:
                raise InputError(f"unknown keyword {name!r}; here it is called {_ELSEWHERE_CALLED[name]!r}")
            raise InputError(unknown("keyword", name, [*_OF_THE_SEARCH, *_LIMITS, *_OF_THE_PROBLEM]))
        given = {name: _plain(value) for name, value in keywords.items() if value is not None}
        if isinstance(given.get("algorithm"), ChosenRecipe):
            given["algorithm"] = given["algorithm"].settings
        if "output" in given:
            if "://" in str(given["output"]):
                raise InputError(f"output is the path of a folder, not an address such as {quoted(given['output'])}")
            given["output"] = Path(given["output"]).expanduser().absolute()
        if "callback" in given and not _takes_one_argument(given["callback"]):
            raise InputError("callback is a function of one argument, the result so far: `lambda found: print(found)`")
        problem, limits, rest = (
            {name: given[name] for name in each if name in given} for each in (_OF_THE_PROBLEM, _LIMITS, _OF_THE_SEARCH)
        )
        return Request(function, space, {"cache": not problem.get("noisy")} | problem, limits, **rest)

    def called_otherwise(self, changes: dict[str, Any]) -> "Request":
        """The same search, with other keywords on how its function is called."""
        for name in changes.keys() - set(_OF_THE_CALLS):
            raise InputError(f"a search resumes with other limits, or other {listed(_OF_THE_CALLS)}; not with {name}")
        batch_size = {"batch_size": self.job.case.instance.batch_size}
        return replace(self, problem=self.problem | batch_size | changes) if changes else self

    @property
    def is_told(self) -> bool:
        """Whether there is nothing to call."""
        return self.function is None and "command" not in self.problem

    @property
    def job(self) -> Job:
        """The job, built as a spec's would be."""
        return self._built[0]

    @property
    def editions(self) -> list[Algorithm]:
        """The algorithm as each earlier edition of its presets made it, and last as it is today."""
        return self._built[1]

    @cached_property
    def _built(self) -> tuple[Job, list[Algorithm]]:
        if not (isinstance(self.seed, int) and 0 <= self.seed < 2**32):
            raise InputError(f"seed is a whole number from 0 to {2**32 - 1}, not {quoted(self.seed)}")
        if not isinstance(self.algorithm, str | dict):
            raise InputError(f'algorithm is a name or a dict, such as {{"type": "de"}}, not {quoted(self.algorithm)}')
        document = from_python({"plugins": self.plugins, "algorithms": {"algorithm": self.algorithm}})
        plugins = local_plugins(document) if self.plugins or ".y" in str(self.algorithm) else ()
        has_files = plugins or isinstance(self.function, str)
        with Imports() if has_files else nullcontext() as imports, loading():
            registry, written = Registry(plugins), document["algorithms"]["algorithm"]
            builder, case = Builder(registry, "function"), self._case(registry)
            try:
                algorithm = builder.build(Algorithm, written)
            except UnknownAlgorithm as error:
                raise InputError(f"{error}{_OTHER_ALGORITHMS}") from None
            budget = self.budget(self.limits, case)
            problem = case.problem.type
            check_fit(StudyAlgorithm("the algorithm", "", {}, {problem: algorithm}, budget), [case], {problem: builder})
            editions = {each for preset in registry.presets(problem) for each in preset.editions if self.output}
            earlier = []
            for edition in sorted(editions):
                with suppress(InputError):  # it may not have had a parameter that is set now
                    earlier.append(Builder(registry, problem, edition).build(Algorithm, written))
        return Job("", "the search", case, algorithm, budget, self.seed, imports=imports), [*earlier, algorithm]

    @staticmethod
    def budget(limits: dict[str, Any], case: Case) -> Budget:
        """Without a limit that is sure to be reached, it has a number of evaluations."""
        limits = from_python({name: _plain(value) for name, value in limits.items() if value is not None})
        if "target" in limits and len(case.objectives) > 1:
            raise InputError("a `target` needs a single objective")
        if not limits.keys() - {"target"}:
            limits["evaluations"] = _EVALUATIONS_PER_VARIABLE * case.problem.size(case.instance)
        return validate(Budget, limits)

    def more_budget(self, limits: dict[str, Any]) -> Budget:
        """It must be asked for: the usual number of evaluations could take days of a slow function."""
        if all(limit is None for name, limit in limits.items() if name != "target"):
            advice = "as in resume(evaluations=100) or resume(seconds=60); a target alone may never be reached"
            raise InputError(f"say how much more to spend, {advice}")
        return self.budget(limits, self.job.case)

    @contextmanager
    def running(self, *, warn: bool = False) -> Iterator[None]:
        """Put the user's modules and the global generators in place, for the search to work inside."""
        with self.job.imports or nullcontext(), borrowed_generators(warn=warn):
            yield

    def _case(self, registry: Registry) -> Case:
        settings = dict(self.problem)
        if isinstance(count := settings.get("objectives"), int):
            count = min(count, MOST_OBJECTIVES + 1)  # enough names to be refused
            settings["objectives"] = [f"f{number + 1}" for number in range(count)] if count != 1 else ["value"]
        for name in ("objectives", "maximise"):
            if isinstance(settings.get(name), str):
                settings[name] = [settings[name]]
        if not isinstance(settings.get("constraints", 0), numbers.Real):
            raise InputError(
                "constraints is how many there are. Let the function return them after its value, "
                "each 0 or less where it holds"
            )
        start = {"start": settings.pop("start")} if "start" in settings else {}
        problem: Any = Builder(registry).build(Problem, from_python({"type": "function"} | settings) | start)
        return Case.of("function", problem, Source("function", b""), problem.read_python(self.function, self.space))

    def __getstate__(self) -> bytes:
        """A lambda or a closure travels too."""
        import cloudpickle

        data: bytes = cloudpickle.dumps({each.name: getattr(self, each.name) for each in fields(self)})
        return data

    def __setstate__(self, state: bytes) -> None:
        import cloudpickle

        vars(self).update(cloudpickle.loads(state))


def _takes_one_argument(function: Any) -> bool:
    try:
        inspect.signature(function).bind(None)
    except ValueError:  # a built-in function may not tell
        return True
    except TypeError:
        return False
    return True


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
