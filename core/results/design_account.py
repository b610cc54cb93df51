"""What a store keeps of a design, beside the runs of its verdict. A new field needs a default."""

from pydantic import BaseModel, ConfigDict


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, ser_json_inf_nan="constants")


class Leader(_Stored):
    """A candidate that took the lead after so many runs, and its lead in per cent over the one before."""

    runs: int
    outline: str
    recipe: str
    origin: str
    lead: float | None


class Worth(_Stored):
    """What taking one part or setting out of the winner lost, in per cent, with the standard error."""

    name: str
    loss: float | None
    error: float | None
    runs: int
    is_kept: bool
    remark: str = ""


class Dropout(_Stored):
    """A candidate that failed or overran."""

    outline: str
    recipe: str
    instance: str
    reason: str


class DesignAccount(_Stored):
    """`label` is the winner's name among the algorithms, and `recipe` the text of its preset file."""

    label: str
    recipe: str
    candidates: int
    runs: int
    trained_on: list[str]
    caveats: list[str]
    leaders: list[Leader]
    worths: list[Worth]
    dropouts: list[Dropout]
