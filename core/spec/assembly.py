"""Building an experiment from a spec. Whatever is wrong with a spec comes out here, before any run."""

import difflib
from collections.abc import Iterator
from typing import Any

from evoquay.core.catalogue.builder import Builder
from evoquay.core.catalogue.local_module import LocalModule
from evoquay.core.catalogue.registry import Registry
from evoquay.core.catalogue.validation import validate
from evoquay.core.contracts.algorithm import Algorithm
from evoquay.core.contracts.part import Misfit
from evoquay.core.contracts.problem import Case, Problem
from evoquay.core.engine.budget import Budget
from evoquay.core.errors import InputError, located, quoted, unknown
from evoquay.core.files import limits
from evoquay.core.files.source import Source, place_of, resolve_path
from evoquay.core.files.yaml_reader import Mapping, load_yaml, plain
from evoquay.core.spec.document import Spec
from evoquay.core.spec.experiment import Contender, Experiment, Subject
from evoquay.core.spec.instances import read_instances
from evoquay.core.spec.known_plans import read_known_plans
from evoquay.core.spec.ranges import starting_values
from evoquay.core.spec.references import read_references
from evoquay.core.spec.sweeps import children, variants

_INSTANCE_KEYS = ("instances", "reference")


def assemble(document: Mapping) -> Experiment:
    """The experiment that a spec describes."""
    spec = validate(Spec, document)
    with located(document.place_of("plugins")):
        plugins = local_plugins(document)
        registry = Registry(plugins)
    with located(document.place_of("problem")):
        cases, references = read_cases(document["problem"], registry)
    builder = Builder(registry, cases[0].problem.type)
    contenders = list(_contenders(Mapping(document["algorithms"]), spec.budget, builder, cases))
    if (runs := len(cases) * len(contenders) * len(spec.seed_list)) > limits.RUNS:
        raise InputError(f"the spec asks for {runs:,} runs; the limit is {limits.RUNS:,}", document.place)
    for contender in contenders:
        with located(Mapping(document["algorithms"]).place_of(contender.family)):
            _check_fit(contender, cases, builder)
            if contender.budget.target == "reference" and len(references) < len(cases):
                raise InputError("`target: reference` needs a reference value for every instance")
    with located(document.place_of("start_from")):
        known = read_known_plans(_paths(document.get("start_from")), cases)
    return Experiment(
        name=str(spec.name or "experiment"),
        description=spec.description,
        document=plain(document),
        plugins=plugins,
        subjects=tuple(Subject(case, references.get(case.name), tuple(known[case.name])) for case in cases),
        contenders=tuple(contenders),
        seeds=tuple(spec.seed_list),
        front_size=spec.front_size,
    )


def local_plugins(document: Mapping) -> tuple[LocalModule, ...]:
    """The files under `plugins`, in the spec and in the preset files that it names."""
    paths = _paths(document.get("plugins"))
    for name in _preset_files(document.get("algorithms")):
        with located(place_of(name)):
            preset = load_yaml(Source.read(resolve_path(name)))
            paths += _paths(preset.get("plugins")) if isinstance(preset, dict) else []
    return tuple(LocalModule.of(Source.read(resolve_path(path))) for path in paths)


def read_cases(setting: Any, registry: Registry) -> tuple[list[Case], dict[str, float]]:
    """One case for each instance and each variant of the problem, and their reference values by name."""
    if not isinstance(setting, dict | str):
        raise InputError(f"problem is a mapping with `type` and `instances`, not {quoted(setting)}")
    settings = Mapping(setting if isinstance(setting, dict) else {"type": setting}, place_of(setting))
    for key in settings:
        if key not in _INSTANCE_KEYS and difflib.get_close_matches(key, _INSTANCE_KEYS, cutoff=0.8):
            raise InputError(unknown("key", key, _INSTANCE_KEYS), settings.place_of(key))
    entries, reference = (settings.pop(key, None) for key in _INSTANCE_KEYS)
    problems = [(variant, Builder(registry).build(Problem, variant.settings)) for variant in variants(settings)]
    first = problems[0][1]
    if any(problem.type != first.type for _, problem in problems):
        raise InputError("a spec has one type of problem", settings.place_of("type"))
    with located(settings.place_of("instances")):
        sources = {} if entries is None else read_instances(entries, first.recipe)
        if bool(sources) != first.needs_files:
            raise InputError(f"{first} {'needs' if first.needs_files else 'takes no'} `instances`")
    sources = sources or {first.type: Source(first.type, b"")}
    with located(settings.place_of("reference")):
        values = read_references(reference, sources)
    cases: list[Case] = []
    references: dict[str, float] = {}
    for variant, problem in problems:
        for name, source in sources.items():
            cases.append(Case.read(variant.label(name), problem, source))
            references |= {cases[-1].name: values[name]} if name in values else {}
    return cases, references


def _contenders(algorithms: Mapping, budget: Budget, builder: Builder, cases: list[Case]) -> Iterator[Contender]:
    labels: set[str] = set()
    for family, setting in algorithms.items():
        with located(algorithms.place_of(family)):
            for variant in variants(starting_values(setting)):
                settings, own_budget = variant.settings, budget
                if isinstance(settings, dict) and "budget" in settings:
                    with located(Mapping(settings).place_of("budget")):
                        own_budget = validate(Budget, settings.pop("budget"), subject="budget")
                if not isinstance(settings, dict | str):
                    raise InputError(f"{family} must be a preset's name or a mapping, not {quoted(settings)}")
                if (label := variant.label(family)) in labels:
                    raise InputError(f"{label} stands twice; does a sweep repeat a value?")
                labels.add(label)
                if len(labels) * len(cases) > limits.RUNS:
                    raise InputError(f"the spec asks for more runs than the limit of {limits.RUNS:,}")
                yield Contender(label, family, variant.swept, builder.build(Algorithm, settings), own_budget)


def _check_fit(contender: Contender, cases: list[Case], builder: Builder) -> None:
    for case in cases:
        try:
            evaluators = contender.algorithm.check(case)
        except Misfit as misfit:
            names = builder.alternatives(misfit)
            advice = f". These would fit: {', '.join(names)}" if names else ""
            if not names and misfit.part.kind == "evaluator" and (names := builder.algorithms_for(misfit.part, case)):
                advice = f". No other evaluator would do; these algorithms would fit: {', '.join(names)}"
            raise InputError(f"in {contender.label}, {misfit.cause}{advice}", misfit.place) from None
        scored = {" and ".join(each.name for each in evaluator.objectives) for evaluator in evaluators}
        if len(scored) > 1:
            raise InputError(f"the members of {contender.label} score different things: {', '.join(sorted(scored))}")
        if contender.budget.target is not None and len(case.objectives) > 1:
            raise InputError("a `target` in the budget needs a single objective")


def _paths(setting: Any) -> list[str]:
    paths = [] if setting is None else setting if isinstance(setting, list) else [setting]
    if not all(isinstance(path, str) for path in paths):
        raise InputError(f"expected a list of files, not {quoted(setting)}")
    return list(paths)


def _preset_files(node: Any) -> Iterator[str]:
    if isinstance(node, str) and node.endswith((".yaml", ".yml")):
        yield node
    for _, value in children(node):
        yield from _preset_files(value)
