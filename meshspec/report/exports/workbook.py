"""The tables as one XLSX workbook."""

import io
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from meshspec.report.exports.tables import Cell, Table


def workbook(tables: Sequence[Table]) -> bytes:
    """One sheet for each table. Text is typed as text, so that none is a formula."""
    book = Workbook()
    book.remove(book.active)
    for table in tables:
        sheet = book.create_sheet(table.name)
        rows: list[Sequence[Cell]] = [table.header, *table.cells]
        for line, values in enumerate(rows, 1):
            for column, value in enumerate(values, 1):
                if isinstance(value, str) and value:
                    cell = sheet.cell(line, column, ILLEGAL_CHARACTERS_RE.sub(" ", value))
                    cell.data_type = "s"
                    # Without this, editing the cell would turn "=1+1" into a formula after all.
                    cell.quotePrefix = value.lstrip().startswith(("=", "+", "-", "@"))
                elif value != "":
                    sheet.cell(line, column, value)
        for column, name in enumerate(table.header, 1):
            sheet.cell(1, column).font = Font(bold=True)
            sheet.column_dimensions[get_column_letter(column)].width = max(len(name) + 4, 14)
        sheet.freeze_panes = "A2"
        sheet.auto_filter.ref = sheet.dimensions
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
