"""Plan files: JSON with one plan, or with a front of them."""

from typing import Any

from evoquay.core.files.json_text import as_json_data, to_json
from evoquay.core.files.source import Source


def read_plan_file(source: Source) -> dict[str, Any]:
    """Read a plan file, and refuse one that holds neither a plan nor a front."""
    document = source.json()
    if not isinstance(document, dict):
        raise source.error("a plan is a JSON object")
    front = document.get("front", [document])
    if not isinstance(front, list) or not front or not all(isinstance(plan, dict) for plan in front):
        raise source.error("`front` must be a list of plans")
    return document


def plans_in(document: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the document's one plan, or each plan of its front as a document of its own."""
    if "front" not in document:
        return [document]
    header = {key: document[key] for key in ("problem", "instance") if key in document}
    return [header | plan for plan in document["front"]]


def as_json(value: Any) -> str:
    """Return JSON text with one row of the plan on each line."""
    return _indented(as_json_data(value), "")


def _indented(value: Any, indent: str) -> str:
    items = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    if not any(isinstance(item, dict | list) for item in items):
        return to_json(value, ensure_ascii=False)
    inner = indent + "  "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + _indented(item, inner) for item in value) + f"\n{indent}]"
    lines = (f"{inner}{_indented(key, inner)}: {_indented(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
