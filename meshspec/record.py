"""The base of everything that is stored in `plan.json` or printed as JSON."""

from pydantic import BaseModel, ConfigDict

Point = tuple[float, float]
Interval = tuple[float, float]


class Record(BaseModel):
    """Frozen plain data, in meters and Mbps."""

    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)
