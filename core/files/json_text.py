"""Writing JSON from data that may hold NumPy's numbers and arrays."""

import json
from typing import Any


def to_json(value: Any, **options: Any) -> str:
    """Return `json.dumps(value, **options)`, with NumPy's numbers and arrays written as Python's, also in keys."""
    try:
        return json.dumps(value, default=_built_in, **options)
    except TypeError:  # `default` is not asked about keys
        return json.dumps(_with_built_in_keys(value), default=_built_in, **options)


def as_json_data(value: Any) -> Any:
    """Return the value as it would come back from a JSON file."""
    return json.loads(to_json(value))


def _built_in(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"JSON cannot hold a {type(value).__name__}")
    converted = value.tolist()
    return float(converted) if type(converted) is type(value) else converted  # a long double stays one


def _with_built_in_keys(value: Any) -> Any:
    if isinstance(value, dict):
        keys = (_built_in(key) if hasattr(key, "tolist") else key for key in value)
        return dict(zip(keys, map(_with_built_in_keys, value.values()), strict=True))
    return list(map(_with_built_in_keys, value)) if isinstance(value, list | tuple) else value
