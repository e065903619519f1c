"""The kinds of value in a spec. Once read, lengths are meters, rates Mbps and times hours."""

import math
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from pydantic import GetCoreSchemaHandler, PlainSerializer, PlainValidator, WithJsonSchema
from pydantic_core import core_schema

from meshspec.files.hints import BadValueError
from meshspec.files.limits import MIN_HOURS, MIN_MBPS, MIN_METERS
from meshspec.files.units import LENGTH, RATE, TIME, Dimension

AS_WRITTEN = "as written by a user"
"""The validation context in which rates and times need their unit. Python code may omit it."""


@dataclass(frozen=True, eq=False)
class Quantity:
    """Marks a float that is written with a unit, and reads and writes it."""

    dimension: Dimension
    least: float = -math.inf

    def read(self, value: object, context: object = None) -> float:
        """`value` in the base unit."""
        dimension = self.dimension
        if isinstance(value, str):
            amount = dimension.read(value)
        elif isinstance(value, bool) or not isinstance(value, int | float):
            fix = f'Write it like "{dimension.example}".'
            raise BadValueError(f"This must be a {dimension.name}.", fix)
        elif isinstance(value, float) and not math.isfinite(value):
            raise BadValueError("This must be a finite number.", "Write the number itself.")
        elif context == AS_WRITTEN and dimension is not LENGTH:
            raise dimension.missing_unit()
        else:
            amount = dimension.convert(Decimal(value), dimension.base)
        if amount < self.least:
            least = f"{Decimal(repr(self.least)):f} {dimension.base}"
            message = f"This must be at least {least}." if self.least else "This is negative."
            raise BadValueError(message, f'Write a {dimension.name} such as "{dimension.example}".')
        return amount

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.with_info_before_validator_function(
            lambda value, info: self.read(value, info.context),
            handler(source),
            serialization=core_schema.plain_serializer_function_ser_schema(
                self.dimension.write, when_used="json"
            ),
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        text = {"type": "string", "pattern": r"^[^A-Za-z]*[0-9].*[A-Za-z']\.?\s*$"}
        if self.dimension is not LENGTH:
            return {**text, "examples": [self.dimension.example]}
        bound = {"exclusiveMinimum" if self.least else "minimum": 0} if self.least >= 0 else {}
        return {**text, "type": ["number", "string"], **bound}


def _path(value: object) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip():
        raise BadValueError("This must be a file's path.", 'Write it like "data/tags.csv".')
    return Path(value)


Coordinate = Annotated[float, Quantity(LENGTH)]
Length = Annotated[float, Quantity(LENGTH, 0)]
PositiveLength = Annotated[float, Quantity(LENGTH, MIN_METERS)]
Position = tuple[Coordinate, Coordinate]
Rate = Annotated[float, Quantity(RATE, 0)]
PositiveRate = Annotated[float, Quantity(RATE, MIN_MBPS)]
Duration = Annotated[float, Quantity(TIME, MIN_HOURS)]
# Only the name is written out, so that a plan does not depend on where its folder lies.
DataFile = Annotated[
    Path,
    PlainValidator(_path),
    PlainSerializer(lambda path: path.name, when_used="json"),
    WithJsonSchema({"type": "string", "minLength": 1}),
]
