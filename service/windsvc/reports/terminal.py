"""Results as plain text that fits the terminal. There is no markup, so a station's name is only ever text."""

import textwrap
from collections.abc import Iterator
from itertools import zip_longest

from rich.cells import cell_len

from windsvc.assess.result import Note, Result
from windsvc.reports.headings import SYNTHETIC, subtitle, title
from windsvc.reports.plain import paragraph, plain
from windsvc.reports.views import View, views

_GAP = "  "


def render(result: Result, width: int) -> str:
    """The answer in words, then the tables. A report ends with its caveats."""
    heading = [SYNTHETIC if result.synthetic else None, title(result), subtitle(result)]
    blocks = [
        "\n".join(paragraph(line, width) for line in heading if line),
        "\n".join(paragraph(note, width) for note in result.verdict),
        *("\n".join(table(view, width)) for view in views(result)),
    ]
    if result.kind == "report":
        blocks.append(
            "\n".join([str(Note("Caveats")), *(paragraph(note, width, "- ") for note in result.warnings)])
        )
    return "\n\n".join(filter(None, blocks)) + "\n"


def table(view: View, width: int) -> Iterator[str]:
    """Columns that do not fit go into a further block, under the identifying ones. No value is cut short."""
    if view.title:
        yield plain(str(view.title))
    if not view.cells:
        yield str(Note("No rows."))
        return
    cells = [[plain(text) for text in row] for row in view.cells]
    widths = [
        max(map(cell_len, (*column.heading.split(), *column.unit.split(), *(row[i] for row in cells))))
        for i, column in enumerate(view.columns)
    ]
    if len(widths) == 2 and not view.numeric[1]:  # names and their values: wrap the values
        widths[1] = min(widths[1], max(width - widths[0] - len(_GAP), 20))
        cells = [
            [name if i == 0 else "", line]
            for name, value in cells
            for i, line in enumerate(textwrap.wrap(value, widths[1], break_long_words=False) or [""])
        ]
    headings = [
        textwrap.wrap(plain(column.heading), size or 1) + textwrap.wrap(column.unit, size or 1)
        for column, size in zip(view.columns, widths, strict=True)
    ]
    # Headings sit on the rule, however many lines each takes.
    heading_rows = [*zip_longest(*(lines[::-1] for lines in headings), fillvalue="")][::-1]
    rule = [["─" * size for size in widths]] if heading_rows else []
    for number, block in enumerate(_blocks(widths, view.n_keys, width)):
        if number:
            yield ""
        for row in (*heading_rows, *rule, *cells):
            if line := _GAP.join(_pad(row[i], widths[i], right=view.numeric[i]) for i in block).rstrip():
                yield line
    if view.footnote:
        yield str(view.footnote)


def _pad(text: str, width: int, *, right: bool) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if right else text + padding


def _blocks(widths: list[int], n_keys: int, width: int) -> list[list[int]]:
    keys = list(range(n_keys))
    blocks = [[*keys]]
    for i in range(n_keys, len(widths)):
        used = sum(widths[j] + len(_GAP) for j in blocks[-1])
        if n_keys and blocks[-1] != keys and used + widths[i] > width:
            blocks.append([*keys])
        blocks[-1].append(i)
    return blocks
