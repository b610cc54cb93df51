"""The rows of a design's stored account: leaders, ablation results and dropouts. A new field needs a default."""

from pydantic import BaseModel, ConfigDict


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, ser_json_inf_nan="constants")


class Leader(_Stored):
    """A candidate that took the lead in the race after `runs` runs, by `lead` per cent over the previous leader."""

    runs: int
    outline: str
    recipe: str
    origin: str
    lead: float | None


class Worth(_Stored):
    """One row of the ablation: the loss in per cent from removing one part or setting, with its standard error."""

    name: str
    loss: float | None
    error: float | None
    runs: int
    is_kept: bool
    remark: str = ""


class Dropout(_Stored):
    """A candidate that was dropped from the race because a run failed or took too long."""

    outline: str
    recipe: str
    instance: str
    reason: str
