"""The base of every table in a spec."""

from pydantic import BaseModel, ConfigDict


class Table(BaseModel):
    """Frozen and closed. An attribute's docstring is its entry in the schema and the reference."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )
