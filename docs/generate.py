"""Write the reference pages from the code: `python docs/generate.py`."""

import inspect
from collections.abc import Iterable, Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import typer

from evoquay.core.catalogue.describing import Parameter, docstring, parameters
from evoquay.core.catalogue.registry import KINDS, Entry, Registry
from evoquay.core.cli import app
from evoquay.core.spec.document import shipped_configs

_NOTICE = "<!-- Written by `python docs/generate.py`. Change the code, not this page. -->"
_BUILT_IN = f"evoquay {version('evoquay')}"
_EXIT_STATUSES = [
    ("0", "Done."),
    ("1", "A run failed, or a plan is invalid."),
    ("2", "Bad input."),
    ("130", "Interrupted."),
]
_VARIABLES = [
    ("`EVOQUAY_CACHE`", "The folder for compiled kernels. By default, `evoquay` in the user's cache folder."),
    ("`EVOQUAY_DEBUG`", "Set it to 1 to see tracebacks."),
]


def pages() -> dict[str, str]:
    """The text of each generated page, by file name."""
    blocks = {"parts.md": _parts_page(Registry()), "commands.md": _commands_page()}
    return {name: "\n\n".join([_NOTICE, *filter(None, page)]) + "\n" for name, page in blocks.items()}


def _parts_page(registry: Registry) -> Iterator[str]:
    entries = {kind: [entry for entry in registry.parts(kind) if entry.origin == _BUILT_IN] for kind in KINDS}
    yield "# Parts"
    yield (
        "The built-in parts, [presets](#presets) and [shipped configs](#shipped-configs). `evoquay list` shows "
        "these and your plugins' too, and `evoquay describe NAME` shows one. [Specs](spec.md) says how to name them."
    )
    yield _table(
        ["Kind", "Parts"],
        [(kind, ", ".join(f"[{each.name}](#{kind}-{each.name})" for each in entries[kind])) for kind in KINDS],
    )
    for kind in KINDS:
        yield f"## {kind.capitalize()}s"
        for entry in entries[kind]:
            yield from _part(entry)
    yield "## Presets"
    yield "`evoquay describe NAME` prints a preset's recipe."
    presets = [preset for preset in registry.presets() if preset.origin == _BUILT_IN]
    yield _table(
        ["Problem", "Preset", "What it is"], [(each.problem, f"`{each.name}`", each.summary) for each in presets]
    )
    yield "## Shipped configs"
    yield "`evoquay run NAME` runs one, from any folder."
    yield _table(
        ["Name", "What it is"],
        [(f"[{name}](../configs/{name}.yaml)", _first_comment(path)) for name, path in shipped_configs().items()],
    )


def _part(entry: Entry) -> Iterator[str]:
    described = entry.load()
    yield f"### {entry.kind} `{entry.name}`"
    yield docstring(described)
    if problems := getattr(described, "problems", None):
        yield f"For {', '.join(f'`{name}`' for name in problems)}."
    yield _parameter_table("Parameter", parameters(described))
    if recipe := getattr(described, "recipe", None):
        yield _parameter_table("For `generate`", parameters(recipe))


def _parameter_table(heading: str, rows: Sequence[Parameter]) -> str:
    return _table(
        [heading, "Values", "Default", "Meaning"],
        [(f"`{row.name}`", row.values, _default(row.default), row.meaning) for row in rows],
    )


def _default(text: str) -> str:
    return text if text in ("", "required") else f"`{text}`"


def _first_comment(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def _commands_page() -> Iterator[str]:
    commands = dict(_commands(typer.main.get_command(app)))
    yield "# Commands"
    yield "Every command takes `--help`, and `evoquay --version` shows the version. Errors go to standard error."
    yield _table(
        ["Command", "What it does"],
        [(f"[{name}](#{name.replace(' ', '-')})", _help(each).partition("\n")[0]) for name, each in commands.items()],
    )
    for name, command in commands.items():
        arguments = [each.metavar for each in command.params if each.param_type_name == "argument"]
        options = ["[OPTIONS]"] * (len(arguments) < len(command.params))
        yield f"## {name}"
        yield f"```text\n{' '.join(['evoquay', name, *arguments, *options])}\n```"
        yield _help(command)
        yield _table(["Argument", "Default", "Meaning"], map(_argument_row, command.params))
    yield "## Exit status"
    yield _table(["Status", "Meaning"], _EXIT_STATUSES)
    yield "## Environment variables"
    yield _table(["Variable", "Meaning"], _VARIABLES)


def _commands(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def _help(command: Any) -> str:
    return inspect.cleandoc(command.help or "")


def _argument_row(argument: Any) -> tuple[str, str, str]:
    flags = ", ".join(argument.opts) if argument.param_type_name == "option" else ""
    spelling = " ".join(filter(None, [flags, argument.metavar]))
    has_default = argument.default is not None and argument.default is not False
    default = "required" if argument.required else str(argument.default) if has_default else ""
    return f"`{spelling}`", _default(default), argument.help or ""


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Nothing, if there are no rows."""
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in [heading, *rows]]
    return "\n".join([lines[0], "|---" * len(heading) + "|", *lines[1:]]) if len(lines) > 1 else ""


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
