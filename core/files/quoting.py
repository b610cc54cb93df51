"""Hints for error messages, on quoting a value that YAML misreads, such as `*.txt`, `${DATA}` or `shop #2.txt`."""

import re

import yaml

_VALUE_IN_QUOTES = "put the value in single quotes"
_BRACKETS_CUT_SHORT = re.compile(r"[\[{][^\]}#]*\s#.*[\]}]")
_REST_OF_A_NAME = re.compile(r" #(\d|\S*\.\w{1,5}(:\w+)?$)")
_ESCAPED_PATH = re.compile(r'"([A-Za-z]:|\.\.?|[\w-]+)(\\[\w .*-]+)+\.\w{1,5}(:\w+)?"')
_LONGEST_LINE = 1000  # of what is searched for advice


def advice_on_error(error: yaml.MarkedYAMLError, lines: list[str]) -> str | None:
    """Return advice on what to write instead, if this YAML syntax error is a common one; or else None."""
    context, problem, mark = error.context or "", error.problem or "", error.problem_mark
    if mark is None:
        return None
    line = lines[mark.line] if mark.line < len(lines) else ""
    before, sign = line[: mark.column], line[mark.column : mark.column + 1]
    if line.lstrip().startswith("```"):
        return "remove the lines with ```, which belong to Markdown"
    if sign == "\t":
        return "YAML takes spaces here, not tabs"
    if "escape" in problem:
        return "between double quotes `\\` starts an escape, so " + _VALUE_IN_QUOTES
    if "alias" in context or "undefined alias" in problem:
        return "`*` starts an alias; if this is a glob or other text, " + _VALUE_IN_QUOTES
    if "mapping values are not allowed" in problem and ": " in before:
        return "if the second `:` is part of the text, " + _VALUE_IN_QUOTES
    if "flow" in context:
        opening = lines[error.context_mark.line] if error.context_mark and error.context_mark.line < len(lines) else ""
        if _BRACKETS_CUT_SHORT.search(opening[:_LONGEST_LINE]):
            return "`#` starts a comment; if it is part of the text, " + _VALUE_IN_QUOTES
        if sign in ("{", "[", "?") and before[-1:].strip():
            return f"within brackets `{sign}` is a sign of YAML's; if it is part of the text, " + _VALUE_IN_QUOTES
    if "cannot start any token" in problem and sign in ("@", "`", "%"):
        return f"text cannot start with {sign!r}, so " + _VALUE_IN_QUOTES
    is_stray = "block" in context and before.rstrip().endswith(("]", "}", "'", '"'))
    if is_stray or context.endswith(("anchor", "block scalar")):
        return "if this is text that starts with a sign, " + _VALUE_IN_QUOTES
    return None


def doubt_about(node: yaml.ScalarNode, lines: list[str]) -> str | None:
    """A warning for valid YAML that probably does not say what its writer meant."""
    start, end = node.start_mark, node.end_mark
    if start.line != end.line or end.line >= len(lines) or len(line := lines[end.line]) > _LONGEST_LINE:
        return None
    if node.style is None and _REST_OF_A_NAME.match(line, end.column):
        return f"`#` starts a comment, so this is read as {node.value!r}; to keep the rest, {_VALUE_IN_QUOTES}"
    written = line[start.column : end.column]
    if node.style == '"' and _ESCAPED_PATH.fullmatch(written):
        return f"between double quotes `\\` starts an escape, so this is read as {node.value!r}; {_VALUE_IN_QUOTES}"
    return None
