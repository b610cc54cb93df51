"""What a release has promised. A line may be added to `public_api.txt`, and never taken from it."""

import inspect
from pathlib import Path

import typer
from pydantic import BaseModel

import evoquay
import evoquay.testing
from evoquay.core.cli import app
from evoquay.core.spec.document import Spec, shipped_configs
from evoquay.core.spec.instances import Generated
from evoquay.core.spec.ranges import Range
from support import registry

PROMISED = Path(__file__).with_name("public_api.txt")


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("evoquay")


def python_names(name, thing):
    yield f"python {name}"
    if inspect.isfunction(thing):
        for place, argument in enumerate(inspect.signature(thing).parameters.values()):
            position = f"{place}: " * (argument.kind is argument.POSITIONAL_OR_KEYWORD)
            if argument.name not in ("self", "cls"):
                yield f"python {name}({position}{argument.name})"
    elif inspect.isclass(thing) and is_ours(thing):
        members = dict.fromkeys(inspect.get_annotations(thing)) | dict(vars(thing))
        for member, value in members.items():
            if not member.startswith(("_", "model_")) or (member == "__init__" and is_ours(value)):
                yield from python_names(f"{name}.{member}", getattr(value, "__func__", value))


def flags(name, command):
    yield f"command {name}"
    for parameter in command.params:
        yield from (f"command {name} {flag}" for flag in parameter.opts)
    for child, each in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {child}", each)


def keys(name, model):
    yield f"yaml {name}"
    for key, field in model.model_fields.items():
        annotation = field.annotation
        for inner in getattr(annotation, "__args__", [annotation]):
            is_nested = inspect.isclass(inner) and issubclass(inner, BaseModel) and "type" not in inner.model_fields
            yield from keys(f"{name}.{key}", inner) if is_nested else [f"yaml {name}.{key}"]


def public_api():
    for module in (evoquay, evoquay.testing):
        for name in module.__all__:
            yield from python_names(f"{module.__name__}.{name}", getattr(module, name))
    yield from flags("evoquay", typer.main.get_command(app))
    for name, model in (("spec", Spec), ("instances", Generated), ("tune", Range)):
        yield from keys(name, model)
    for entry in registry().parts():
        if entry.origin.startswith("evoquay ") and issubclass(entry.load(), BaseModel):
            yield from keys(f"{entry.kind} {entry.name}", entry.load())
    yield from (f"preset {each.problem} {each.name}" for each in registry().presets() if each.problem != "tsp")
    yield from (f"config {name}" for name in shipped_configs())


def test_the_public_api_is_the_promised_one():
    promised, present = set(PROMISED.read_text("utf-8").splitlines()), set(public_api())
    assert not promised - present, "users rely on these"
    assert not present - promised, f"make these private, or promise them in {PROMISED.name}"
