"""Markers: `{NAME: ...}` in place of a value of an algorithm, which means something to a plugin's command."""

from collections.abc import Callable
from typing import Any, ClassVar, Self

from evoquay.core.catalogue.hooks import loaded
from evoquay.core.catalogue.validation import validate
from evoquay.core.contracts.part import Settings
from evoquay.core.errors import located
from evoquay.core.files.source import place_of
from evoquay.core.spec.sweeps import marked, rebuilt


class Marker(Settings):
    """The settings inside `{NAME: ...}`. A plugin registers a subclass under that name with `evoquay_markers`.

    Example:
        >>> class Percent(Marker):
        ...     value: float
        ...
        ...     def plain_value(self):
        ...         return self.value / 100
        >>> Percent.replace_in({"rate": {"percent": {"value": 5}}}, "percent", lambda _, each: each.plain_value())
        {'rate': 0.05}
    """

    list_key: ClassVar[str | None] = None
    """The parameter that `{NAME: [...]}` sets, if that short form is allowed."""

    def plain_value(self) -> Any:
        """Return the value that `run` and other commands use in the marker's place. It may hold further markers."""
        raise NotImplementedError

    @classmethod
    def replace_in(cls, settings: Any, name: str, value_for: Callable[[str, Self], Any], path: str = "") -> Any:
        """Return a copy of `settings` with each outermost marker replaced by `value_for(dotted path, marker)`."""
        if not marked(settings, name):
            return rebuilt(
                settings, lambda key, value: cls.replace_in(value, name, value_for, f"{path}.{key}".lstrip("."))
            )
        written = settings[name]
        if cls.list_key and isinstance(written, list):
            written = {cls.list_key: written}
        with located(place_of(settings)):
            marker = validate(cls, written, subject=name)
        return value_for(path, marker)


def without_markers(settings: Any, markers: dict[str, Any]) -> Any:
    """Replace each marker by its plain value. A marker's class is imported only if the settings use it."""
    if isinstance(settings, dict) and (name := next((each for each in markers if each in settings), None)):
        value = loaded(markers[name]).replace_in(settings, name, lambda _, marker: marker.plain_value())
        return without_markers(value, markers)
    return rebuilt(settings, lambda _, value: without_markers(value, markers))
