"""Searching for a method: `evoquay tune` within given ranges, and `evoquay design` in the whole catalogue."""

from evoquay.core import Section, hookimpl

_TUNE, _DESIGN = f"{__name__}.tune", f"{__name__}.design"


@hookimpl
def evoquay_commands() -> dict[str, str]:
    return {"tune": f"{_TUNE}.command:tune", "design": f"{_DESIGN}.command:design"}


@hookimpl
def evoquay_names() -> dict[str, str]:
    return {"design": f"{_DESIGN}.api:design"}


@hookimpl
def evoquay_sections() -> dict[str, Section]:
    check = f"{_DESIGN}.designing:check"
    return {
        "tuning": Section(f"{_TUNE}.settings:Tuning", "tune"),
        "design": Section(f"{_DESIGN}.settings:Designing", "design", check, replaces_algorithms=True),
    }


@hookimpl
def evoquay_markers() -> dict[str, str]:
    return {"tune": f"{_TUNE}.ranges:Range"}


@hookimpl
def evoquay_accounts() -> dict[str, str]:
    return {"design": f"{_DESIGN}.account:DesignAccount"}
