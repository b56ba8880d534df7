"""Workbooks, and web pages that pose as workbooks, to lines of text. One line is one row."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from html.parser import HTMLParser
from itertools import islice
from typing import IO

from python_calamine import CalamineWorkbook

from windsvc.errors import InputError
from windsvc.readers.containers import check_workbook_size
from windsvc.readers.decoding import NUL_STAND_IN
from windsvc.readers.separators import joined

MAX_SHEET_CELLS = 50 * 10**6
MAX_MARKUP_CELL_CHARS = 1 << 22
_MAX_SPAN = 1000


def workbook_sheets(chunks: Iterator[bytes]) -> Iterator[tuple[str, Iterator[bytes]]]:
    file = io.BytesIO()
    for chunk in chunks:
        file.write(chunk)
        check_workbook_size(file.tell())
    with _refusing_damage():
        _check_extents(file)
        file.seek(0)
        workbook = CalamineWorkbook.from_filelike(file)
    for name in workbook.sheet_names:
        with _refusing_damage():
            sheet = workbook.get_sheet_by_name(name)
        if sheet.start is not None:
            yield name, _sheet_text(iter(sheet.iter_rows()))


def _sheet_text(rows: Iterator[Iterable[object]]) -> Iterator[bytes]:
    while True:
        with _refusing_damage():
            batch = list(islice(rows, 20_000))
        if not batch:
            return
        yield "".join(joined(map(_cell_text, row)) for row in batch).replace("\0", NUL_STAND_IN).encode()


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, timedelta):  # an hour formatted as [h]:mm
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return f"{hours}:{minutes:02}"
    return str(value)


def _check_extents(file: IO[bytes]) -> None:
    """One stray cell in a far corner would make the workbook library ask for all the memory there is."""
    if not zipfile.is_zipfile(file):
        return
    archive = zipfile.ZipFile(file)
    for name in archive.namelist():
        with archive.open(name) as member:
            extent = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', member.read(4096))
        if extent:
            n_columns = sum((letter - 64) * 26**place for place, letter in enumerate(extent[1][::-1]))
            if n_columns * int(extent[2]) > MAX_SHEET_CELLS:
                raise InputError(
                    f"A sheet reaches to cell {(extent[1] + extent[2]).decode()}, which is more than "
                    f"{MAX_SHEET_CELLS:,} cells. Delete the stray rows and columns, or save the table as CSV."
                )


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the library's Rust code is not an Exception
        raise InputError(
            "The workbook cannot be opened: it is damaged, has a password, or is not a spreadsheet. "
            "Save it again from Excel, without a password."
        ) from error


def markup_text(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The rows of HTML tables, or of Excel's XML Spreadsheet 2003."""
    parser = _RowParser()
    for chunk in chunks:
        try:
            parser.feed(chunk.decode(errors="replace"))
        except AssertionError as error:  # how html.parser rejects a broken declaration
            raise InputError("The web page is damaged. Export it again.") from error
        if len(parser.rawdata) + sum(map(len, parser.words)) > MAX_MARKUP_CELL_CHARS:
            raise InputError("The web page has a cell or a tag that never ends. Export it again.")
        yield "".join(parser.lines).encode()
        parser.lines.clear()
    if parser.row is not None:
        raise InputError("The web page is cut off in the middle of a row. Copy or export it again.")


class _RowParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []
        self.words: list[str] = []
        self.row: list[str] | None = None
        self._span: tuple[int, int] | None = None  # columns and rows of the open cell
        self._from_above: dict[int, tuple[str, int]] = {}  # column -> text, and rows still to fill

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "row", "table"):
            self._end_row()
            self.row = None if tag == "table" else []
        elif tag in ("td", "th", "cell"):
            self._end_cell()
            sizes = {key: min(int(v[:9]), _MAX_SPAN) for key, v in attrs if v and v.isdecimal()}
            self.row = self.row or []
            self._fill_from_above(self.row)
            self.row += [""] * (sizes.get("ss:index", 0) - 1 - len(self.row))
            self._span = sizes.get("colspan", sizes.get("ss:mergeacross", 0) + 1), sizes.get("rowspan", 1)
        elif tag == "br":
            self.words.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell"):
            self._end_cell()
        elif tag in ("tr", "row", "table"):
            self._end_row()

    def handle_data(self, data: str) -> None:
        if (self._span or self.row is None) and not self.cdata_elem:
            self.words.append(data)

    def _taken_words(self) -> str:
        text = " ".join("".join(self.words).split())
        self.words.clear()
        return text

    def _end_cell(self) -> None:
        if self._span and self.row is not None:
            n_columns, n_rows = self._span
            for text in [self._taken_words()] + [""] * (n_columns - 1):
                if n_rows > 1:
                    self._from_above[len(self.row)] = text, n_rows - 1
                self.row.append(text)
        self._span = None

    def _fill_from_above(self, row: list[str]) -> None:
        while above := self._from_above.pop(len(row), None):
            text, n_rows = above
            if n_rows > 1:
                self._from_above[len(row)] = text, n_rows - 1
            row.append(text)

    def _end_row(self) -> None:
        self._end_cell()
        if self.row is not None:
            self._fill_from_above(self.row)
            self.lines.append(joined(self.row))
        elif title := self._taken_words():
            self.lines.append(joined([title]))
        self.row = None
