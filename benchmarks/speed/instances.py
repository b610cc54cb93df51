"""The generated instances that speeds and costs are measured on."""

from pathlib import Path

from evoquay.core import Case
from evoquay.core.catalogue.registry import Registry
from evoquay.core.spec.instances import Generated, generate_instances
from evoquay.core.spec.single import single_case

PROBLEMS = ("qcsp", "bacap", "robust-bap")


def recipe(problem: str, times: int = 1) -> dict[str, int]:
    """The generator's parameters for `times` the usual size. A larger instance is as crowded as the usual one."""
    return {
        "qcsp": {"tasks": 40 * times, "bays": 15 * times, "cranes": 4},
        "bacap": {"vessels": 60 * times, "weeks": times},
        "robust-bap": {"vessels": 100 * times},
    }[problem]


def size_in_words(problem: str, times: int = 1) -> str:
    """Such as `40 tasks`."""
    items, count = next(iter(recipe(problem, times).items()))
    return f"{count:,} {items}"


def write_instance(problem: str, folder: Path, times: int = 1) -> Path:
    """Write the file that `evoquay generate` would, and return its path."""
    generator = Registry([]).part("problem", problem).load().recipe
    [source] = generate_instances(generator, Generated(generate=recipe(problem, times)))
    path = folder / source.name
    path.write_bytes(source.data)
    return path


def read_case(problem: str, file: Path) -> Case:
    """The instance with its problem, as the commands read it."""
    return single_case(problem, file, [])
