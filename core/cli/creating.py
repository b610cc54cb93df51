"""The commands that write new files: generate and new."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from evoquay.core.catalogue.registry import Registry
from evoquay.core.cli import options
from evoquay.core.cli.console import say, write_data
from evoquay.core.cli.scaffolding import PLUGIN_KINDS, write_experiment, write_plugin
from evoquay.core.errors import InputError
from evoquay.core.files.writing import write_file
from evoquay.core.files.yaml_reader import Mapping
from evoquay.core.spec.instances import Generated, generate_instances
from evoquay.core.spec.overrides import apply_override, parse_overrides
from evoquay.core.user_code.local_module import LocalModule


def generate(
    context: typer.Context,
    problem: options.ProblemName,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="PATH", help="A file, or a folder. Else, printed.")
    ] = None,
    count: Annotated[int, Option(metavar="N", min=1, max=10_000, help="How many instances.")] = 1,
    seed: options.Seed = 1,
    overrides: options.Overrides = None,
    plugins: options.Plugins = None,
) -> None:
    """Write random instances with the problem's generator.

    The generator's parameters are options too, such as `--jobs 40 --machines 4` for flowshop.
    `evoquay describe PROBLEM` lists them.
    """
    registry = Registry([LocalModule.at(path) for path in plugins or []])
    recipe = registry.part("problem", problem).load().recipe
    settings = Mapping()
    for override in parse_overrides([*_as_settings(context.args), *(overrides or [])]):
        apply_override(settings, *override)
    request = Generated.model_construct(generate=settings, count=count, seed=seed)
    sources = generate_instances(recipe, request)
    if output is None and count > 1:
        raise InputError("several instances need a folder: add --output DIR")
    for source in sources:
        if output is None:
            write_data(source.text)
            continue
        path = output if count == 1 and output.suffix and not output.is_dir() else output / source.name
        if path.is_file() and path.read_bytes() != source.data:
            raise InputError(f"{path} exists and holds something else; remove it, or choose another name")
        write_file(path, source.data)
        say(f"Wrote {path}")


# The generator's parameters are options that typer does not know.
generate.context_settings = {"allow_extra_args": True, "ignore_unknown_options": True}  # type: ignore[attr-defined]


def experiment(file: Annotated[Path, Argument(metavar="FILE", help="The YAML file to write.")]) -> None:
    """Write a commented spec that runs as it is."""
    write_experiment(file)
    say(f"Wrote {file}. Next: evoquay run {file}")


def plugin(
    folder: Annotated[Path, Argument(metavar="DIR", help="Its name becomes the package's.")],
    kind: Annotated[str, Option("--kind", metavar="KIND", help=f"One of {', '.join(PLUGIN_KINDS)}.")] = "mutation",
) -> None:
    """Write an installable plugin with a working part and its tests."""
    write_plugin(folder, kind)
    say(f"Wrote {folder}. Next: cd {folder} && pip install -e . pytest && pytest && evoquay run example.yaml")


def _as_settings(words: list[Any]) -> list[str]:
    """Turn options such as `--max-time 50` into settings such as `max_time=50`."""
    settings = []
    remaining = iter(words)
    for word in remaining:
        key, equals, value = word.removeprefix("--").partition("=")
        if not equals and not word.startswith("--"):
            raise InputError(f"expected an option such as --tasks 40, not {word!r}")
        settings.append(f"{key.replace('-', '_')}={value if equals else next(remaining, '')}")
    return settings
