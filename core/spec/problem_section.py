"""Reading the `problem` section of a spec into instances, each with its reference value and input files."""

import copy
import difflib
from dataclasses import replace
from typing import Any

from evoquay.core.catalogue.builder import Builder
from evoquay.core.catalogue.registry import Registry
from evoquay.core.contracts.problem import Case, Problem
from evoquay.core.errors import InputError, located, quoted, unknown
from evoquay.core.files.source import Source, place_of
from evoquay.core.files.yaml_reader import Mapping
from evoquay.core.spec.experiment import StudyInstance
from evoquay.core.spec.instances import input_files, read_instances
from evoquay.core.spec.reference_fronts import reference_front
from evoquay.core.spec.references import read_references
from evoquay.core.spec.sweeps import variants
from evoquay.core.user_code.imports import Imports
from evoquay.core.user_code.places import absolute

_INSTANCE_KEYS = ("instances", "reference")
_KEYS_UNLESS_PARAMETERS = ("inputs", "reference_front")


def read_problem_sections(setting: Any, registry: Registry) -> list[StudyInstance]:
    """Read the instances of one problem, or of a list of problems, and refuse two with the same name."""
    sections = setting if isinstance(setting, list) and setting else [setting]
    instances: dict[str, StudyInstance] = {}
    for section in sections:
        with located(place_of(section)):
            for instance in read_problem_section(section, registry):
                if len(sections) > 1:
                    instance = replace(instance, case=replace(instance.case, name=_within_problem(instance.case)))
                if instances.setdefault(instance.case.name, instance) is not instance:
                    raise InputError(
                        f"two instances are called {instance.case.name}; does a sweep or a list repeat it?"
                    )
    return list(instances.values())


def _within_problem(case: Case) -> str:
    return case.name if case.name.startswith(case.problem.type) else f"{case.problem.type}-{case.name}"


def read_problem_section(setting: Any, registry: Registry) -> list[StudyInstance]:
    """Read one problem's instances, once for each variant of the problem that a sweep makes."""
    if not isinstance(setting, dict | str):
        raise InputError(f"problem is a mapping with `type` and `instances`, not {quoted(setting)}")
    settings = Mapping(setting if isinstance(setting, dict) else {"type": setting}, place_of(setting))
    beside = _take_other_keys(settings, registry)
    watch = Imports.current().watch
    with watch.collecting() as read_for_all:
        problems = [(each, _built(each.settings, settings, registry)) for each in variants(settings)]
    first = problems[0][1]
    if any(problem.type != first.type for _, problem in problems):
        raise InputError("`type` cannot be swept; write `problem` as a list of problems", settings.place_of("type"))
    with located(settings.place_of("instances")):
        sources = {} if beside.get("instances") is None else read_instances(beside["instances"], first.recipe)
        if bool(sources) != first.needs_files:
            raise InputError(f"{first} {'needs' if first.needs_files else 'takes no'} `instances`")
    sources = sources or {first.type: Source(first.type, b"")}
    with located(settings.place_of("reference")):
        values = read_references(beside.get("reference"), sources)
    with located(settings.place_of("inputs")):
        inputs = input_files(beside.get("inputs"))
    instances = []
    for variant, problem in problems:
        for name, source in sources.items():
            with watch.collecting() as read:
                case = Case.read(variant.label(name), problem, source)
            with located(settings.place_of("reference_front")):
                front = reference_front(beside.get("reference_front"), case, name, list(sources))
            size = problem.size(case.instance)
            own_inputs = inputs | {absolute(each.name) for each in problem.further_files(case.instance)}
            instances.append(
                StudyInstance(case, size, frozenset(read | read_for_all), own_inputs, values.get(name), front)
            )
    return instances


def _take_other_keys(settings: Mapping, registry: Registry) -> dict[str, Any]:
    """Remove and return the keys that are not parameters of the problem, such as `instances`."""
    entry = next((each for each in registry.parts("problem") if each.name == settings.get("type")), None)
    parameters = entry.load().model_fields if entry else {}
    if entry and "suite" in settings and "suite" not in parameters:
        _expand_suite(settings, entry.load().suites)
    others = [*_INSTANCE_KEYS, *(key for key in _KEYS_UNLESS_PARAMETERS if key not in parameters)]
    for key in settings.keys() - {*others, *parameters}:
        if difflib.get_close_matches(key, others, cutoff=0.8):
            raise InputError(unknown("key", key, others), settings.place_of(key))
    return {key: settings.pop(key) for key in others if key in settings}


def _expand_suite(settings: Mapping, suites: dict[str, dict[str, Any]]) -> None:
    name, place = settings.pop("suite"), settings.place_of("suite")
    if not isinstance(name, str) or name not in suites:
        raise InputError(unknown("suite", name, suites) if suites else "this problem has no suites", place)
    for key in suites[name].keys() & settings.keys():
        raise InputError(f"the suite {name} sets `{key}`, so leave that out", settings.place_of(key))
    settings.update(copy.deepcopy(suites[name]))


def _built(variant: Any, section: Mapping, registry: Registry) -> Problem[Any]:
    if not isinstance(variant, dict | str):
        raise InputError(f"a problem is a name or a mapping with `type`, not {quoted(variant)}", section.place)
    return Builder(registry).build(Problem, variant)
