"""Aliases of parameters: their usual names in the literature. Specs may use either name."""

from typing import Any

from evoquay.core.errors import InputError
from evoquay.core.files.yaml_reader import Mapping


def usual_names(model: type[Any]) -> dict[str, str]:
    """Return the alias of each parameter that has one, from the class and its bases.

    Args:
        model: A part's class.

    Returns:
        The usual names, by the parameters' own names.

    Example:
        >>> class Heated(Settings):
        ...     usual_names: ClassVar = {"heat": "temperature"}
        >>> usual_names(Heated)
        {'heat': 'temperature'}
    """
    declared = {own: usual for base in model.__mro__[::-1] for own, usual in vars(base).get("usual_names", {}).items()}
    return {own: usual for own, usual in declared.items() if usual not in model.model_fields}


def with_own_names(settings: Mapping, model: type[Any]) -> tuple[Mapping, dict[str, str]]:
    """Rename aliases in the settings to the parameters' own names. Also returns the alias that was used for each.

    Where a preset has one name and its user the other, the user's counts.
    """
    settings, written = Mapping(settings), {}
    for own, usual in usual_names(model).items():
        if usual not in settings:
            continue
        lead = settings.layers.get(usual, 0) - settings.layers.get(own, 0) if own in settings else 1
        if lead == 0:
            raise InputError(f"{usual} and {own} are two names for one parameter; give one", settings.place_of(usual))
        value = settings.pop(usual)
        if lead > 0:
            settings[own], settings.places[own], written[own] = value, settings.places.get(usual), usual
    return settings, written
