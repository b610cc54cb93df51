"""Generating regression tables from a known formula."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from evoquay.core import InstanceGenerator, InvalidPlan
from evoquay.plugins.regression.checker import work_out


class TableGenerator(InstanceGenerator):
    """Generates a table whose columns are drawn uniformly, and whose `y` is a formula of them with normal noise."""

    ending = ".csv"

    law: str = "a * b**2 / (1 + c)"
    """The formula that gives `y` from the columns."""
    columns: Annotated[dict[str, tuple[float, float]], Field(min_length=1)] = dict.fromkeys("abc", (1, 5))
    """The columns by name, each with its least and greatest value."""
    rows: Annotated[int, Field(ge=3, le=200_000)] = 200
    """The number of rows."""
    noise: Annotated[float, Field(ge=0, le=100)] = 0.01
    """The noise's standard deviation, as a fraction of the law's."""

    @model_validator(mode="after")
    def _is_a_law(self) -> Self:
        if not all(name.isidentifier() and name != "y" for name in self.columns):
            raise ValueError("each column needs a name as in Python, other than y")
        try:
            work_out(self.law, dict.fromkeys(self.columns, np.ones(1)))
        except InvalidPlan as error:
            raise ValueError(f"law: {error}") from None
        return self

    def write(self, rng: np.random.Generator) -> str:
        columns = {name: low + (high - low) * rng.random(self.rows) for name, (low, high) in self.columns.items()}
        exact = work_out(self.law, columns).values
        spread = exact[np.isfinite(exact)].std() if np.isfinite(exact).any() else 0
        rows = np.column_stack([*columns.values(), exact + self.noise * spread * rng.standard_normal(self.rows)])
        return "".join(",".join(map(str, row)) + "\n" for row in [[*columns, "y"], *rows.tolist()])
