"""A spec with every part built and checked: the runs that it asks for."""

import hashlib
import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from evoquay.core.catalogue.local_module import LOCAL_PREFIX, LocalModule
from evoquay.core.contracts.algorithm import Algorithm
from evoquay.core.contracts.part import Settings, nested, resolved
from evoquay.core.contracts.problem import Case, Plan
from evoquay.core.engine.budget import Budget
from evoquay.core.engine.job import Job
from evoquay.core.files.source import Source


@dataclass(frozen=True)
class Subject:
    """An instance in an experiment."""

    case: Case
    reference: float | None = None
    known_plans: tuple[Plan, ...] = ()

    @cached_property
    def size(self) -> int:
        """The number of tasks, vessels or the like."""
        return self.case.problem.size(self.case.instance)


@dataclass(frozen=True)
class Contender:
    """An algorithm in an experiment. `family` is the spec's name for it, before sweeps."""

    label: str
    family: str
    swept: dict[str, str]
    algorithm: Algorithm
    budget: Budget


@dataclass(frozen=True)
class Experiment:
    """Every contender on every subject with every seed."""

    name: str
    description: str
    document: dict[str, Any]
    plugins: tuple[LocalModule, ...]
    subjects: tuple[Subject, ...]
    contenders: tuple[Contender, ...]
    seeds: tuple[int, ...]
    front_size: int

    def __len__(self) -> int:
        return len(self.subjects) * len(self.contenders) * len(self.seeds)

    def jobs(self) -> Iterator[Job]:
        """Seed by seed, so that a study cut short is balanced. A key changes with all that a result rests on."""
        cases = [
            _digest(_identity(each.case.problem), each.case.source.digest, each.known_plans) for each in self.subjects
        ]
        algorithms = [_digest(_identity(each.algorithm), self.front_size) for each in self.contenders]
        for seed in self.seeds:
            for subject, case_key in zip(self.subjects, cases, strict=True):
                for contender, algorithm_key in zip(self.contenders, algorithms, strict=True):
                    budget = contender.budget.for_instance(subject.size, subject.reference)
                    yield Job(
                        key=_digest(case_key, algorithm_key, budget.model_dump(exclude_defaults=True), seed),
                        label=contender.label,
                        case=subject.case,
                        algorithm=contender.algorithm,
                        budget=budget,
                        seed=seed,
                        known_plans=subject.known_plans,
                        front_size=self.front_size,
                        plugins=self.plugins,
                    )


def _identity(part: object) -> object:
    """A part's parameters, and the versions of the plugins' files that its classes come from."""
    classes = {base for each in nested(part) for base in type(each).__mro__ if issubclass(base, Settings)}
    modules = {each.__module__ for each in classes if not each.__module__.startswith("evoquay.")}
    return resolved(part), sorted(map(_version_of, modules))


def _version_of(module: str) -> str:
    """A local file's module has its digest in its name."""
    file = None if module.startswith(LOCAL_PREFIX) else getattr(sys.modules.get(module), "__file__", None)
    return Source.read(file).digest if file and Path(file).is_file() else module


def _digest(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()[:32]
