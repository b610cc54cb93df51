"""The YAML reader, with plain scalars, no repeated keys, bounded size, and the line of every value."""

import re
from pathlib import Path
from typing import Any

import yaml

from evoquay.core.errors import InputError, Place, quoted
from evoquay.core.files import limits
from evoquay.core.files.quoting import advice_on_error, doubt_about
from evoquay.core.files.source import Source, Text

_INTEGER = re.compile(r"[+-]?[0-9][0-9_]{0,30}")
_DECIMAL = re.compile(r"[+-]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][+-]?[0-9]{1,3})?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_HARD_SPACE = "\xa0"
_UP_TO_THE_VALUE = re.compile(r"^[\s-]*+([\w-]++:\s+)?")
_UNTAGGED = "tag:evoquay:plain"


class Mapping(dict[str, Any]):
    """A mapping from a spec. It remembers where it and each of its keys stood."""

    def __init__(self, items: Any = (), place: Place | None = None) -> None:
        super().__init__(items)
        self.place: Place | None = place or getattr(items, "place", None)
        self.places: dict[str, Place | None] = dict(getattr(items, "places", {}))
        self.layers: dict[str, int] = dict(getattr(items, "layers", {}))  # how often a key was laid over others

    def place_of(self, key: str) -> Place | None:
        """Where the key stood, or else the mapping."""
        return self.places.get(key) or self.place


def load_yaml(source: Source, folder: Path | None = None, *, numbered: bool = True) -> Any:
    """Parse a YAML file into data that remembers its lines.

    Paths in it are relative to `folder`, by default the file's own.
    """
    if len(source.data) > limits.YAML_BYTES:
        raise source.error(f"larger than the limit of {limits.YAML_BYTES >> 20} MB for YAML")
    lines = [_tidied(line) for line in source.text.split("\n")]
    try:
        root = _Composer(source, lines).get_single_node()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark and numbered else None
        cause = ", ".join(filter(None, [error.context, error.problem]))
        if advice := advice_on_error(error, lines):
            cause += f"; {advice}"
        raise source.error(f"not valid YAML: {cause}", line) from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise source.error(f"not valid YAML: {str(error).splitlines()[0]}") from None
    if root is None:
        return None
    return _Builder(source, lines, folder or Path(source.name).parent, numbered).build(root, depth=0)


def plain(value: Any) -> Any:
    """Convert a spec's data to built-in types, without the places where it stood."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return str(value) if isinstance(value, str) else value


def _tidied(line: str) -> str:
    """Replace the non-breaking spaces before a line's value, which YAML would take for letters."""
    line = line.rstrip()
    if _HARD_SPACE not in line:
        return line
    return _UP_TO_THE_VALUE.sub(lambda start: start[0].replace(_HARD_SPACE, " "), line, count=1)


class _Composer(yaml.BaseLoader):
    """Builds nodes without guessing types, and stops before nesting can exhaust the stack."""

    def __init__(self, source: Source, lines: list[str]) -> None:
        super().__init__("\n".join(lines))
        self._source = source
        self._depth = 0

    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        return _UNTAGGED

    def fetch_flow_collection_start(self, token_class: Any) -> None:
        self._refuse_deeper_than(self.flow_level)
        super().fetch_flow_collection_start(token_class)

    def compose_node(self, parent: Any, index: Any) -> Any:
        self._depth += 1
        self._refuse_deeper_than(self._depth)
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node

    def _refuse_deeper_than(self, depth: int) -> None:
        if depth > limits.YAML_DEPTH:
            raise self._source.error(f"nested deeper than {limits.YAML_DEPTH} levels", self.line + 1)


class _Builder:
    def __init__(self, source: Source, lines: list[str], folder: Path, numbered: bool) -> None:
        self._source = source
        self._lines = lines
        self._folder = folder
        self._numbered = numbered
        self._values = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        place = self._place(node)
        self._values += 1
        if self._values > limits.YAML_VALUES:
            raise InputError(f"more than {limits.YAML_VALUES:,} values, with aliases written out", place)
        if depth > limits.YAML_DEPTH:
            raise InputError(f"aliases nest deeper than {limits.YAML_DEPTH} levels, or in a circle", place)
        if node.tag not in (_UNTAGGED, "tag:yaml.org,2002:str"):
            raise InputError(
                f"the tag {quoted(node.tag)} is not supported; put text that starts with `!` in quotes", place
            )
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1) for item in node.value]
        assert isinstance(node, yaml.ScalarNode)
        return self._scalar(node)

    def _mapping(self, node: yaml.MappingNode, depth: int) -> Mapping:
        mapping = Mapping(place=self._place(node))
        inherited: list[Any] = []
        for key_node, value_node in node.value:
            key, place = key_node.value, self._place(key_node)
            if not isinstance(key, str):
                raise InputError("a key must be a plain name", place)
            if f":{_HARD_SPACE}" in key and key_node.style is None and not value_node.value:
                raise InputError(f"{quoted(key)} has a hard space after its `:`; type an ordinary one", place)
            value = self.build(value_node, depth + 1)
            if key == "<<":
                inherited += value if isinstance(value, list) else [value]
            elif key in mapping:
                raise InputError(f"the key {quoted(key)} is repeated; see {mapping.places[key]}", place)
            else:
                mapping[key], mapping.places[key] = value, place
        for parent in inherited:
            if not isinstance(parent, Mapping):
                raise InputError("`<<` merges mappings only", mapping.place)
            for key in [key for key in parent if key not in mapping]:
                mapping[key], mapping.places[key] = parent[key], parent.places[key]
        return mapping

    def _scalar(self, node: yaml.ScalarNode) -> Any:
        word: str = node.value
        if node.style is None and node.tag == _UNTAGGED:
            if word.lower() in _WORDS:
                return _WORDS[word.lower()]
            if _INTEGER.fullmatch(word):
                return int(word.replace("_", ""))
            if _DECIMAL.fullmatch(word):
                number = float(word)
                is_count = "e" in word.lower() and number.is_integer() and abs(number) < 2**63
                return int(number) if is_count else number
        if doubt := doubt_about(node, self._lines):
            self._source.warn(doubt, self._place(node).line)
        text = Text(word.encode(errors="replace").decode())
        text.place, text.folder = self._place(node), self._folder
        return text

    def _place(self, node: yaml.Node) -> Place:
        return Place(self._source.name, node.start_mark.line + 1 if self._numbered else None)
