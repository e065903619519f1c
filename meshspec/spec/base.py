"""The base of every table in a spec."""

from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from meshspec.files.hints import BadValueError
from meshspec.files.limits import MAX_LIST_ITEMS, MAX_NUMBER, too_many

_LARGEST_SEED = 2**63 - 1


class Table(BaseModel):
    """Frozen and closed. An attribute's docstring is its entry in the schema and the reference."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @field_validator("*", mode="before")
    @classmethod
    def _as_declared(cls, value: Any) -> Any:
        """Strict types, but a list is a tuple and `1e5` is a whole number."""
        if isinstance(value, float) and value.is_integer() and abs(value) <= MAX_NUMBER:
            return int(value)
        if _items(value) > MAX_LIST_ITEMS:
            message = too_many("items in a list", _items(value), MAX_LIST_ITEMS)
            raise BadValueError(message, "Put them in a file.")
        return _tuples(value)

    @field_validator("*")
    @classmethod
    def _bounded(cls, value: Any, info: ValidationInfo) -> Any:
        largest = _LARGEST_SEED if info.field_name == "seed" else MAX_NUMBER
        for number in value if isinstance(value, tuple) else (value,):
            if isinstance(number, int | float) and abs(number) > largest:
                raise BadValueError(
                    f"This is past the limit of {largest:,.0f}.", "Check the number."
                )
        return value


def _items(value: Any) -> int:
    """How many numbers or texts a list holds, at any depth."""
    return max(1, sum(map(_items, value))) if isinstance(value, list | tuple) else 1


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list | tuple) else value
