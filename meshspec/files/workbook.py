"""A sheet of an XLSX workbook to lines of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from meshspec.errors import InputError, Problem
from meshspec.files.grid import Line, trimmed
from meshspec.files.hints import listed, suggest
from meshspec.files.limits import MAX_TABLE_CELLS, MAX_UNPACKED_BYTES, check_limit

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_LAST_ROW = 1_048_576
_SAVE_AGAIN = "Save it as an Excel workbook (.xlsx) or as CSV."


class StoredNumber(str):
    """The text of a cell that the workbook holds as a number: its point is a decimal point."""


def is_workbook(data: bytes) -> bool:
    """Whether `data` is a spreadsheet program's own format, whatever the file is called."""
    return data.startswith((_ZIP, _OLD_OFFICE))


def sheet_lines(data: bytes, sheet: str | None, file: str) -> tuple[list[Line], str]:
    """The rows of a sheet that are not empty, and a sentence on the other sheets, if any."""
    if data.startswith(_OLD_OFFICE):
        message = "This is an old .xls workbook, or one with a password."
        raise InputError(Problem(message, _SAVE_AGAIN, file))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        fix = "Save the one sheet that is needed as CSV."
        check_limit(unpacked, MAX_UNPACKED_BYTES, "bytes once unpacked", fix, file)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops, which hold no data.
            warnings.simplefilter("ignore")
            return _read(data, sheet, file)
    except InputError:
        raise
    except Exception:
        # A damaged workbook fails in zipfile, zlib, the XML parser or openpyxl, each its own way.
        message = "This workbook is damaged, or is not an XLSX file."
        raise InputError(Problem(message, _SAVE_AGAIN, file)) from None


def _read(data: bytes, sheet: str | None, file: str) -> tuple[list[Line], str]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True)
    name = _chosen(book, sheet, file)
    rows = dict(_rows(book[name], file))
    if any(cell.data_type == "f" for row in rows.values() for cell in row):
        results = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for number, row in _rows(results[name], file):
            rows[number] = [_result(*pair) for pair in zip(rows[number], row, strict=True)]
    lines = [Line(number, [_text(cell) for cell in row]) for number, row in rows.items()]
    others = [other.title for other in book.worksheets if other.title != name]
    note = f'The sheet "{name}" was read; `sheet` can name {listed(others)}.' if others else ""
    return [line for line in lines if any(line.cells)], note


def _result(written: Any, stored: Any) -> Any:
    """A formula that was never calculated stays its text, so that it is not taken as empty."""
    return written if stored.value is None and stored.data_type == "n" else stored


def _chosen(book: Any, sheet: str | None, file: str) -> str:
    names = [each.title for each in book.worksheets]
    if sheet is None:
        return next(each.title for each in book.worksheets if each.sheet_state == "visible")
    for name in names:
        if name.casefold().strip() == sheet.casefold().strip():
            return name
    raise InputError(Problem(f"There is no sheet {listed([sheet])}.", suggest(sheet, names), file))


def _rows(sheet: Any, file: str) -> Iterator[tuple[int, list[Any]]]:
    # Some programs state a wrong size, and openpyxl would cut the sheet to it.
    sheet.reset_dimensions()
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        cells += len(row)
        check_limit(cells, MAX_TABLE_CELLS, "cells", "Delete the unused columns.", file)
        check_limit(number, _LAST_ROW, "rows", _SAVE_AGAIN, file)
        if row:
            yield number, list(row)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return trimmed(str(value))
    digits = repr(value).removesuffix(".0")
    if re.fullmatch("0+", cell.number_format or "") and Decimal(digits) == int(value):
        # An id that the sheet shows as 007.
        digits = digits.zfill(len(cell.number_format))
    return StoredNumber(digits)
