"""What a problem offers whose plans people work from: pages and sheets to hand on, and a plan that is under way."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from evoquay.core.contracts.problem import Plan
from evoquay.core.files.source import Source


class Listing(NamedTuple):
    """A table for people. Its cells are texts, numbers, datetimes or None."""

    title: str
    columns: list[str]
    rows: list[list[Any]]


class ForPlanners(ABC):
    """A second base class for such a `Problem`."""

    @abstractmethod
    def files_named_by(self, instance: Any) -> list[Source]:
        """The further files that the instance was read from."""

    @abstractmethod
    def require_a_fresh_start(self, instance: Any) -> None:
        """Raise an `InputError` if the instance can have no plan, unless perhaps a revised one."""

    @abstractmethod
    def printout(self, instance: Any, plan: Plan) -> list[Listing]:
        """What stands below the chart on a page."""

    @abstractmethod
    def worksheets(self, instance: Any, plan: Plan) -> list[Listing]:
        """The sheets of a workbook that `plan_in_table` reads back."""

    @abstractmethod
    def plan_in_table(self, instance: Any, source: Source) -> Plan:
        """The plan in a workbook or a CSV file, which may have been edited."""

    @abstractmethod
    def under_way(self, instance: Any, in_force: Plan, now: str) -> Any:
        """The instance to search for a new plan: what has happened by `now` is fixed, and changes cost."""

    @abstractmethod
    def revised(self, instance: Any, under_way: Any, plan: Plan) -> Plan:
        """A plan for `under_way` as one for the instance itself, with its `changes` and without objectives."""
