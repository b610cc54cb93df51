"""Expression trees as flat programs, and the one kernel that runs them all."""

import ast
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Genomes, InputError, Ints, unknown
from evoquay.representations.kernels.jit import helper

FUNCTIONS = ("+", "-", "*", "/", "min", "max")
UNARY_FUNCTIONS = (
    "sqrt()",
    "exp()",
    "log()",
    "sin()",
    "cos()",
    "tanh()",
    "abs()",
)  # so no terminal can be mistaken for one
ARITIES: dict[str | float, int] = {
    name: 1 if name in UNARY_FUNCTIONS else 2 for name in (*FUNCTIONS, "**", *UNARY_FUNCTIONS)
}
"""The number of arguments of each function in a `Program`, by its name."""
_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _MIN, _MAX, _CONSTANT, _FIRST_TERMINAL = range(8)
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "**": 4}
_BINDING_OF_A_SIGN, _BINDING_OF_A_WORD = 3, 5
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_LONGEST_FORMULA = 200_000


@dataclass(frozen=True)
class Program:
    """One tree of genetic programming. `str` gives its formula.

    Attributes:
        nodes: In prefix order. Each is a function, a terminal's name or a constant.

    Example:
        >>> program = Program.parse("(bay + 1) * time", ["bay", "time"])
        >>> program.nodes, program.depth
        (('*', '+', 'bay', 1.0, 'time'), 2)
    """

    nodes: tuple[str | float, ...]

    def __deepcopy__(self, _: object) -> "Program":
        """Return the program itself, since it is immutable."""
        return self

    @staticmethod
    def parse(formula: str, terminals: Sequence[str], functions: Sequence[str] = FUNCTIONS) -> "Program":
        """Parse a formula, as `str` or a person wrote it, into a program."""
        try:
            if len(formula) > _LONGEST_FORMULA:
                raise RecursionError
            root = ast.parse(" ".join(formula.split()), mode="eval").body
            return Program(tuple(_prefix(root, terminals, functions)))
        except (SyntaxError, ValueError, OverflowError) as error:
            raise InputError(f"not a formula: {getattr(error, 'msg', error)}") from None
        except (RecursionError, MemoryError):
            raise InputError("the formula is too long or nests too deep") from None

    @cached_property
    def depth(self) -> int:
        """The tree's depth: the most edges from the root to a leaf, or -1 if the nodes are not one tree."""
        open_depths, deepest = [0], 0
        for node in self.nodes:
            if not open_depths:
                return -1
            depth = open_depths.pop()
            if node in ARITIES:
                open_depths += [depth + 1] * ARITIES[node]
            elif depth > deepest:
                deepest = depth
        return -1 if open_depths else deepest

    def __str__(self) -> str:
        """Write the formula, with no more brackets than it takes to parse to the same tree."""
        stack: list[tuple[str, int]] = []
        for node in reversed(self.nodes):
            if not isinstance(node, str):
                stack.append((repr(node).removesuffix(".0"), _BINDING_OF_A_SIGN if node < 0 else _BINDING_OF_A_WORD))
            elif node in _BINDING:
                (left, left_binding), (right, right_binding), binding = stack.pop(), stack.pop(), _BINDING[node]
                left = f"({left})" if left_binding < binding + (node == "**") else left
                right = f"({right})" if right_binding <= binding else right
                stack.append((f"{left}**{right}" if node == "**" else f"{left} {node} {right}", binding))
            elif node in ARITIES:
                arguments = ", ".join(stack.pop()[0] for _ in range(ARITIES[node]))
                stack.append((f"{node.removesuffix('()')}({arguments})", _BINDING_OF_A_WORD))
            else:
                stack.append((node, _BINDING_OF_A_WORD))
        return stack[0][0]


class Programs(NamedTuple):
    """A batch of trees as `run_program` takes it. `Tree.flatten` makes one.

    Attributes:
        codes: A number for each node. Program i is `codes[starts[i]:starts[i + 1]]`.
        constants: For each node, its value if it is a constant.
        starts: Where each program begins, and where the last one ends.
        stack_rows: How many rows the stack needs.

    Example:
        >>> space = Tree(["x"])
        >>> space.flatten(space.batch([Program(("x",)), Program(("+", "x", 1.0))])).starts
        array([0, 1, 4])
    """

    codes: Ints
    constants: Floats
    starts: Ints
    stack_rows: int


def flatten(programs: Genomes, terminals: Sequence[str]) -> Programs:
    """Pack a batch of programs into flat arrays for `run_program`, numbering terminals in the given order."""
    codes = {name: code for code, name in enumerate([*FUNCTIONS, None, *terminals])}
    nodes = [node for program in programs for node in program.nodes]
    return Programs(
        np.array([codes.get(node, _CONSTANT) for node in nodes], np.int64),
        np.array([0.0 if isinstance(node, str) else node for node in nodes], np.float64),
        np.cumsum([0, *(len(program.nodes) for program in programs)]),
        2 + max((program.depth for program in programs), default=0),
    )


@helper
def run_program(programs: Programs, index: int, terminals: Floats, count: int, stack: Floats) -> None:
    """Run one program on many cases at once, which spreads the cost of reading it.

    It knows + − * / min max, and division by 0 gives 1.

    Args:
        programs: A batch from `Tree.flatten`.
        index: Which of them to run.
        terminals: (terminals, cases).
        count: How many of the cases to run it on.
        stack: (`programs.stack_rows`, cases). The values end up in `stack[0]`.

    Example:
        >>> space = Tree(["x"])
        >>> programs = space.flatten(space.batch([Program.parse("x * x + 1", ["x"])]))
        >>> run_program(programs, 0, np.array([[2.0, 3.0]]), 2, stack := np.empty((programs.stack_rows, 2)))
        >>> stack[0]
        array([ 5., 10.])
    """
    top = -1
    for position in range(programs.starts[index + 1] - 1, programs.starts[index] - 1, -1):
        code = programs.codes[position]
        if code >= _CONSTANT:
            top += 1
            constant = programs.constants[position]
            for case in range(count):
                stack[top, case] = constant if code == _CONSTANT else terminals[code - _FIRST_TERMINAL, case]
        else:
            top -= 1
            for case in range(count):
                stack[top, case] = _apply(code, stack[top + 1, case], stack[top, case])


@helper
def _apply(code: int, left: float, right: float) -> float:
    if code == _ADD:
        return left + right
    if code == _SUBTRACT:
        return left - right
    if code == _MULTIPLY:
        return left * right
    if code == _DIVIDE:
        return left / right if right != 0 else 1.0
    return min(left, right) if code == _MIN else max(left, right)


def _prefix(node: ast.expr, terminals: Sequence[str], functions: Sequence[str]) -> Iterator[str | float]:
    match node:
        case ast.Constant(value=int() | float() as value) if abs(value) < 1e300:
            yield float(value)
            return
        case ast.Name(id=name) if name not in terminals:
            raise InputError(unknown("terminal", name, terminals))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            function, operands = "-", [ast.Constant(0), operand]
        case ast.BinOp(left=left, op=operator, right=right) if _OPERATORS.get(type(operator)) in functions:
            function, operands = _OPERATORS[type(operator)], [left, right]
        case ast.Call(func=ast.Name(id=name), args=[_, _] as operands, keywords=[]) if name in functions:
            function = name
        case ast.Call(func=ast.Name(id=name), args=[_] as operands, keywords=[]) if f"{name}()" in functions:
            function = f"{name}()"
        case _ if ast.unparse(node) in terminals:
            function, operands = ast.unparse(node), []
        case _:
            calls = [f"{each}(a, b)" if each.isalpha() else each.replace("()", "(a)") for each in functions]
            raise InputError(f"a formula has numbers, terminals and {' '.join(calls)}; not {ast.unparse(node)[:40]}")
    yield function
    for operand in operands:
        yield from _prefix(operand, terminals, functions)
