"""What the models expect at each key, for code that handles a spec before it is checked."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from meshspec.files.units import LENGTH
from meshspec.spec.base import Table
from meshspec.spec.keys import Key
from meshspec.spec.model import Spec
from meshspec.spec.values import Quantity


@dataclass(frozen=True, eq=False)
class Shape:
    """One key's type, with unions flattened."""

    table: type[Table] | None = None
    named: "Shape | None" = None
    """What each entry is, in a table whose keys the user chooses."""
    item: "Shape | None" = None
    """What each item is, in a list."""
    is_pair: bool = False
    quantity: Quantity | None = None
    choices: tuple[Any, ...] = ()
    plain: tuple[type, ...] = ()

    @property
    def is_file(self) -> bool:
        """Whether it is a path."""
        return Path in self.plain

    @property
    def holds_lengths(self) -> bool:
        """Whether it is a length, or lists of them."""
        if self.item:
            return self.item.holds_lengths
        return self.quantity is not None and self.quantity.dimension is LENGTH

    def child(self, part: str | int) -> "Shape | None":
        """The shape of a key or an item in it."""
        if isinstance(part, int):
            return self.item
        return fields_of(self.table).get(part) if self.table else self.named


@cache
def fields_of(table: type[Table]) -> dict[str, Shape]:
    """The shape of each of a table's keys."""
    return {name: _shape(each.rebuild_annotation()) for name, each in table.model_fields.items()}


def shape_at(key: Key) -> Shape | None:
    """What belongs at `key`; None if the key is unknown."""
    shape: Shape | None = Shape(table=Spec)
    for part in key:
        shape = shape.child(part) if shape else None
    return shape


def tables(table: type[Table] = Spec, key: Key = ()) -> Iterator[tuple[Key, type[Table]]]:
    """Every kind of table with its key, in which NAME stands for a name of the user's."""
    yield key, table
    for name, shape in fields_of(table).items():
        if shape.table:
            yield from tables(shape.table, (*key, name))
        elif shape.named and shape.named.table:
            yield from tables(shape.named.table, (*key, name, "NAME"))


def _shape(annotation: Any) -> Shape:
    found: dict[str, Any] = {"plain": ()}
    for member in _members(annotation):
        origin, arguments = get_origin(member), get_args(member)
        if isinstance(member, Quantity):
            found["quantity"] = member
        elif origin is Literal:
            found["choices"] = arguments
        elif origin is tuple:
            found.update(item=_shape(arguments[0]), is_pair=arguments[-1] is not Ellipsis)
        elif origin is dict:
            found["named"] = _shape(arguments[1])
        elif issubclass(member, Table):
            found["table"] = member
        elif member is not NoneType:
            found["plain"] += (member,)
    return Shape(**found)


def _members(annotation: Any) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        quantities = [each for each in arguments if isinstance(each, Quantity)]
        yield from quantities or _members(arguments[0])
    elif origin in (Union, UnionType):
        for argument in arguments:
            yield from _members(argument)
    else:
        yield annotation
