"""Choosing a format, and writing a file whole or not at all."""

import os
import secrets
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from windsvc.assess.result import Note, Result
from windsvc.errors import UsageError, WindsvcError
from windsvc.reports import terminal, text_files
from windsvc.reports.language import language

_FILE_WIDTH = 120
_FIGURES = ("rose", "fit", "trend", "trends", "compare", "map")


class Format(NamedTuple):
    render: Callable[[Result, str], bytes]  # from a result and a language
    kinds: tuple[str, ...] | None = None  # the results that it can show, whole; None for any table


def _late(module: str, function: str, *arguments: str) -> Callable[[Result, str], bytes]:
    """matplotlib, Jinja and XlsxWriter are slow to import, and most commands need none of them."""
    return lambda result, lang: getattr(import_module(f"windsvc.reports.{module}"), function)(
        result, lang, *arguments
    )


FORMATS = {
    ".txt": Format(lambda result, lang: to_text(result, "table", lang, _FILE_WIDTH).encode()),
    ".json": Format(lambda result, _: text_files.to_json(result).encode()),
    # Without the byte-order mark, Excel takes UTF-8 for the Windows code page.
    ".csv": Format(lambda result, _: text_files.to_csv(result).encode("utf-8-sig")),
    ".xlsx": Format(_late("workbook", "render")),
    ".html": Format(_late("pages", "render"), ("report", "compare")),
    **{f".{kind}": Format(_late("figures", "render", kind), _FIGURES) for kind in ("png", "svg", "pdf")},
    ".geojson": Format(_late("geojson", "render"), ("map",)),
    ".tab": Format(lambda result, _: text_files.to_wasp(result).encode(), ("wasp",)),
}


def check_suffix(path: Path, kind: str) -> Format:
    usable = {suffix: how for suffix, how in FORMATS.items() if how.kinds is None or kind in how.kinds}
    if path.suffix.lower() not in usable:
        raise UsageError(
            f"This result cannot be written as '{path.name}'. End the name in one of: {', '.join(usable)}."
        )
    return usable[path.suffix.lower()]


def only_table(result: Result, name: str) -> Result:
    """The result cut down to one of its tables."""
    if name not in result.tables:
        raise UsageError(f"--table cannot be '{name}'. This result has: {', '.join(result.tables)}.")
    is_first = name == next(iter(result.tables))
    return replace(
        result,
        tables={name: result.tables[name]},
        columns=result.columns if is_first else None,
        details=result.details | {"parts": {}, "is_cut": len(result.tables) > 1},
    )


def to_text(result: Result, text_format: str | None, lang: str, width: int) -> str:
    if text_format in (None, "table"):
        return terminal.render(result, width, language(lang))
    return text_files.to_json(result) if text_format == "json" else text_files.to_csv(result)


def remark(note: Note, lang: str, *, is_warning: bool = False) -> str:
    """A line for stderr, beside a result."""
    labelled = Note("Warning: {text}", text=note) if is_warning else Note("Note: {text}", text=note)
    return terminal.sentence(labelled, language(lang))


def write(result: Result, path: Path, lang: str = "en") -> None:
    """Write in the format that the suffix names. If that fails, an existing file stays as it was."""
    how = check_suffix(path, result.kind)
    if how.kinds and result.details.get("is_cut"):
        tabular = ", ".join(suffix for suffix, other in FORMATS.items() if other.kinds is None)
        raise UsageError(
            f"'{path.name}' needs the whole result. Drop --table, or end the name in one of: {tabular}."
        )
    content = how.render(result, lang)
    target = path.resolve()
    draft = target.with_name(f".windsvc-{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            try:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
                file.close()  # Windows cannot rename an open file
                draft.replace(target)
            except BaseException:
                file.close()
                draft.unlink(missing_ok=True)
                raise
    except OSError as error:
        raise WindsvcError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check that the folder exists and is writable, and close the file if Excel has it open."
        ) from None
