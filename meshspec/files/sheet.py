"""A table's file, of any format, to its heading and the lines of data under it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from meshspec.errors import InputError, Problem
from meshspec.files.grid import SEPARATORS, SPACES, Line, split_lines, stated_separator
from meshspec.files.headers import HEADER_SEARCH_ROWS, Heading, Wanted, find_heading, fit
from meshspec.files.hints import excerpt, listed
from meshspec.files.limits import MAX_TABLE_BYTES, MAX_TABLE_CELLS, MAX_TABLE_ROWS, check_limit
from meshspec.files.numbers import split_amount
from meshspec.files.text import read_bytes, shown, to_text
from meshspec.files.workbook import is_workbook, sheet_lines

_SAMPLE_CHARACTERS = 100_000
_SHORTEN = "Leave out the rows and columns that the plan does not need."


@dataclass(frozen=True)
class Sheet:
    """A table as text."""

    heading: Heading
    lines: list[Line]
    separator: str | None
    """None in a workbook."""
    guessed_encoding: str | None


def read_sheet(path: Path, wanted: Sequence[Wanted], sheet: str | None) -> Sheet:
    """The table in `path`, split by the separator under which the most columns are found."""
    file = shown(path)
    data = read_bytes(path, MAX_TABLE_BYTES)
    separator, guess, note = None, None, ""
    if is_workbook(data):
        rows, note = sheet_lines(data, sheet, file)
        lines = _within_limits(rows, file)
    elif sheet is not None:
        raise InputError(Problem("Only a workbook has sheets.", "Remove `sheet`.", file))
    else:
        text, guess = to_text(data, file)
        separator, text = stated_separator(text)
        separator = separator or _separator(text, wanted, file)
        lines = _within_limits(split_lines(_sized(text, separator, file), separator, file), file)
    heading = find_heading(lines, wanted)
    if not heading.sources:
        raise InputError(_no_header(lines, wanted, file, note))
    body = _take_units(heading, lines[heading.first_row :])
    return Sheet(heading, [line for line in body if _is_data(line, heading)], separator, guess)


def _separator(text: str, wanted: Sequence[Wanted], file: str) -> str:
    def merit(separator: str) -> tuple[int, int]:
        sample = split_lines(text[:_SAMPLE_CHARACTERS], separator, file, strict=False)
        lines = list(islice(sample, HEADER_SEARCH_ROWS))
        return fit(find_heading(lines, wanted), lines)

    used = [separator for separator in SEPARATORS if separator in text[:_SAMPLE_CHARACTERS]]
    return max(used, key=merit, default=",")


def _sized(text: str, separator: str, file: str) -> str:
    """`text` without the empty rows that spreadsheets append, if it is small enough to split."""
    last_line_end = text.find("\n", len(text.rstrip(separator + "\n")))
    text = text[:last_line_end] if last_line_end >= 0 else text
    check_limit(text.count("\n"), MAX_TABLE_CELLS, "lines", _SHORTEN, file)
    gaps = text.count(separator) - (text.count("  ") * 2 if separator == SPACES else 0)
    check_limit(gaps, MAX_TABLE_CELLS, "cells", _SHORTEN, file)
    return text


def _within_limits(lines: Iterable[Line], file: str) -> list[Line]:
    kept, cells = [], 0
    for line in lines:
        kept.append(line)
        cells += len(line.cells)
        if len(kept) > MAX_TABLE_ROWS + 1:
            message = f"The table has more rows than the limit of {MAX_TABLE_ROWS:,}."
            raise InputError(Problem(message, _SHORTEN, file, line.number))
        check_limit(cells, MAX_TABLE_CELLS, "cells", _SHORTEN, file)
    return kept


def _no_header(lines: list[Line], wanted: Sequence[Wanted], file: str, note: str) -> Problem:
    columns = [each.column for each in wanted]
    likely = [column for column in columns if column.numeric][:2]
    needed = [column.name for column in columns if column.required or column in likely]
    fix = f"Add a header row with {listed(needed, 'and')}."
    if not lines:
        return Problem("The table is empty.", f"{fix} {note}".strip(), file)
    numbered = ", ".join(f"{name} = {number}" for number, name in enumerate(needed, start=1))
    fix += f" Or, in a spec, name the columns by header or by number: columns = {{ {numbered} }}."
    first = excerpt(", ".join(lines[0].cells))
    message = f'No row has the headers that are needed; the first is "{first}".'
    return Problem(message, f"{fix} {note}".strip(), file, lines[0].number)


def _take_units(heading: Heading, body: list[Line]) -> list[Line]:
    """Honor a row of units under the header, and give the rest."""
    if not body or heading.header is None:
        return body
    cells = {source: body[0].cell(source.place).strip("()[]") for source in heading.sources}
    numeric = {source: cell for source, cell in cells.items() if source.column.numeric}
    units = {source: cell for source, cell in numeric.items() if source.column.is_unit(cell)}
    # Beside units there may be placeholders such as "-", and nothing else.
    others = numeric.keys() - units if units else cells
    if any(re.search(r"\w", cells[each]) for each in others) or not any(numeric.values()):
        return body
    heading.sources = [each._replace(unit=each.unit or units.get(each)) for each in heading.sources]
    return body[1:]


def _is_data(line: Line, heading: Heading) -> bool:
    """Not a comment, nor the header again, as in files that were joined."""
    if heading.header and line.cells == heading.header.cells:
        return False
    first = line.cells[0]
    if line.spaced and first == "#":
        return False
    if first.startswith("# ") or (first.startswith("#") and len(line.cells) == 1):
        return any(split_amount(cell) for cell in line.cells[1:])
    return True
