"""Excel workbooks, xlsx and xls."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import IO, Any

from qoelab.errors import UserError
from qoelab.spreadsheet import column_index
from qoelab.tabular.grid import Grid, build_grid
from qoelab.text import suggestion

ZIP_MARK, XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_SHEET_CELLS = 30_000_000
_ERROR_CELL = re.compile(rb'([<:]c\s[^<>]{0,80}?)\bt="e"')
_FILLED_CELL = re.compile(
    rb"""[<:]c\s[^<>]{0,80}?\br=["']([A-Z]{1,7})(\d{1,10})[^<>]{0,200}[^/<>]>"""
)


def read_sheets(path: Path, name: str, wanted: Sequence[str]) -> Iterator[Grid]:
    """The sheets named, or else all of them, hidden ones last. Each is read when it is reached."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage(name), path.open("rb") as file:
        source = _checked_archive(file, name) if file.read(4) == ZIP_MARK else file
        source.seek(0)
        book = CalamineWorkbook.from_filelike(source)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    titles = {sheet.name.strip().casefold(): sheet.name for sheet in sheets}
    for title in wanted:
        if title.strip().casefold() not in titles:
            raise UserError(f"{name} has no sheet '{title}'. {suggestion(title, titles.values())}")
    chosen = dict.fromkeys(titles[title.strip().casefold()] for title in wanted)
    for title in chosen or titles.values():
        with _refusing_damage(name):
            sheet = book.get_sheet_by_name(title)
            rows = sheet.to_python(skip_empty_area=False)
            # A label merged down over several rows belongs to each of them.
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
                if left == right and top < len(rows) and left < len(rows[top]):
                    for row in rows[top + 1 : bottom + 1]:
                        row[left] = rows[top][left]
        batches = (
            [list(map(cell_text, row)) for row in rows[start : start + 5000]]
            for start in range(0, len(rows), 5000)
        )
        grid = build_grid(f"{name}, sheet {title}", batches, title, "Excel workbook")
        yield replace(grid, sheets=list(titles.values()))


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    if isinstance(value, datetime):
        return value.isoformat(" ", "milliseconds" if value.microsecond else "seconds")
    return "" if value is None else str(value)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    from python_calamine import CalamineError

    damage = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)
    try:
        yield
    except BaseException as error:
        # A panic of the Rust reader is no Exception, and its class cannot be imported.
        if isinstance(error, (*damage, OverflowError)) or type(error).__name__ == "PanicException":
            raise UserError(
                f"{name} cannot be opened as an Excel workbook: it is damaged, or has a password."
            ) from error
        raise


def _checked_archive(file: IO[bytes], name: str) -> IO[bytes]:
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        if not any(member.filename.lower().endswith("workbook.xml") for member in members):
            raise UserError(
                f"{name} is an archive, but not an xlsx workbook. Unpack it, or save it as xlsx."
            )
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise UserError(
                f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
                "Save its sheet as CSV."
            )
        with_errors = [member for member in members if _scan(archive.open(member), name)]
        if not with_errors:
            return file
        # The reader would give a cell such as #REF! as empty. As text, it can be reported.
        mended = io.BytesIO()
        with zipfile.ZipFile(mended, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for member in {member.filename: member for member in members}.values():
                data = archive.read(member)
                if member in with_errors:
                    data = _ERROR_CELL.sub(rb'\1t="str"', data)
                copy.writestr(member.filename, data)
        return mended


def _scan(part: IO[bytes], name: str) -> bool:
    """Whether the part has a cell with an error. Refuses one that spans too much.

    The reader allots memory to the whole rectangle, so one far cell could exhaust it.
    """
    height = width = 0
    has_error = False
    tail = b""
    while block := part.read(1 << 22):
        if cells := _FILLED_CELL.findall(tail + block):
            letters, numbers = zip(*cells, strict=True)
            width = max(width, *(column_index(each.decode()) + 1 for each in set(letters)))
            height = max(height, *map(int, set(numbers)))
        if height * width > MAX_SHEET_CELLS:
            raise UserError(
                f"{name} has a sheet that spans {height:,} rows and {width:,} columns, over the "
                f"limit of {MAX_SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV."
            )
        has_error = has_error or b' t="e"' in tail + block
        tail = block[-400:]
    return has_error
