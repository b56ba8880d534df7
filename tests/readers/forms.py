"""Ways in which a table, a list of rows of cells, gets saved. None changes what it says."""

import csv
import gzip
import io
import re
import zipfile
from html import escape

import xlsxwriter
import xlwt

from tests.readers.samples import as_csv

NUMBER = re.compile(r"-?\d+(\.\d+)?")


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def typed(cell):
    return float(cell) if isinstance(cell, str) and NUMBER.fullmatch(cell) else cell


def xlsx(sheets, origin=(0, 0), merged=(), **options):
    """`merged` has the first row, last row and column of cells to merge."""
    out = io.BytesIO()
    options |= {"default_date_format": "m/d/yy h:mm", "remove_timezone": True}
    with xlsxwriter.Workbook(out, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(origin[0] + at, origin[1], map(typed, row))
            for top, last, column in merged:
                left = origin[1] + column
                sheet.merge_range(origin[0] + top, left, origin[0] + last, left, rows[top][column])
    return out.getvalue()


def xls(sheets, merged=()):
    book = xlwt.Workbook()
    dated = xlwt.easyxf(num_format_str="M/D/YY h:mm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    sheet.write(at, column, typed(cell))
                else:
                    sheet.write(at, column, cell.replace(tzinfo=None), dated)
        sheet.merged_ranges.extend((top, last, column, column) for top, last, column in merged)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def html(rows):
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(c) or '&nbsp;'}</td>" for c in row) + "</tr>" for row in rows
    )
    return f"<html><style>td {{color: red}}</style><h1>Wind</h1><table>{body}</table></html>"


def spreadsheet_xml(rows):
    def cells(row):
        return (f'<Cell ss:Index="{at}"><Data>{c}</Data></Cell>' for at, c in enumerate(row, 1) if c)

    body = "".join(f"<Row>{''.join(cells(row))}</Row>\n" for row in rows)
    return f'<?xml version="1.0"?><Workbook><Worksheet><Table>{body}</Table></Worksheet></Workbook>'


def each_cell(rows, change):
    return [rows[0], *([change(cell) for cell in row] for row in rows[1:])]


def numbers(rows, change):
    return each_cell(rows, lambda cell: change(cell) if NUMBER.fullmatch(cell) else cell)


def halves(rows):
    return rows[:30], rows[:1] + rows[30:]


def digits(rows, alphabet):
    rows = numbers(rows, lambda cell: cell.replace(".", "٫"))
    return as_csv(each_cell(rows, lambda cell: cell.translate(str.maketrans("0123456789", alphabet))))


def decimal_comma(rows):
    return numbers(rows, lambda cell: cell.replace(".", ","))


def one_cell(rows):
    return [[line] for line in as_csv(rows).splitlines()]


def reversed_columns(rows):
    return [row[::-1] for row in rows]


TEXT_FORMS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip in a zip": lambda text: zipped({"a.gz": gzip.compress(text.encode())}),
    "zip in a zip": lambda text: zipped({"a.zip": zipped({"../../a.csv": text})}),
    "zip with clutter": lambda text: zipped({"__MACOSX/._a": "\0\5", "read me.txt": "Hello", "d/a": text}),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian without a mark": lambda text: text.encode("utf-16-be"),
    "utf-16 little-endian without a mark": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: text.encode("cp1252", "replace"),
    "windows-1256": lambda text: ("گزارش باد\n" + text).encode("cp1256", "replace"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CR CR LF": lambda text: text.replace("\n", "\r\r\n"),
    "no last line end": lambda text: text.rstrip("\n"),
    "DOS end mark": lambda text: text + "\x1a",
    "lines in one Excel column": lambda text: xlsx({"a": [[line] for line in text.splitlines()]}),
}

TABLE_FORMS = {
    **{name: lambda rows, form=form: form(as_csv(rows)) for name, form in TEXT_FORMS.items()},
    "zip of two": lambda rows: zipped(dict(zip("ab", map(as_csv, halves(rows)), strict=True))),
    "xlsx": lambda rows: xlsx({"a": rows}),
    "xlsx away from the corner": lambda rows: xlsx({"a": rows}, origin=(3, 2)),
    "xlsx of several sheets": lambda rows: xlsx(
        {"notes": [["From IRIMO"]], "empty": [], **dict(zip("ab", halves(rows), strict=True))}
    ),
    "xlsx in a zip": lambda rows: zipped({"a.xlsx": xlsx({"a": rows})}),
    "xls of two sheets": lambda rows: xls(dict(zip("ab", halves(rows), strict=True))),
    "html": html,
    "html without end tags": lambda rows: html(rows).replace("</td>", "").replace("</tr>", ""),
    "spreadsheet xml": spreadsheet_xml,
    "tab": lambda rows: as_csv(rows, delimiter="\t"),
    "bar": lambda rows: as_csv(rows, delimiter="|"),
    "persian comma": lambda rows: as_csv(rows, delimiter="،"),
    "semicolon and decimal comma": lambda rows: as_csv(decimal_comma(rows), delimiter=";"),
    "quoted decimal comma": decimal_comma,
    "decimal slash": lambda rows: numbers(rows, lambda cell: cell.replace(".", "/")),
    "each line one quoted cell": lambda rows: as_csv(one_cell(rows), quoting=csv.QUOTE_ALL),
    "saved again with semicolons": lambda rows: as_csv(
        [[*row, "", ""] for row in one_cell(rows)], delimiter=";"
    ),
    "all quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "sep line": lambda rows: "sep=;\n" + as_csv(rows, delimiter=";"),
    "titles": lambda rows: [["Wind speed, by station and date"], ["Period", "2010"], [], *rows],
    "repeated header": lambda rows: [*rows[:20], rows[0], *rows[20:50], [], rows[0], *rows[50:]],
    "second header in another order": lambda rows: [*halves(rows)[0], *reversed_columns(halves(rows)[1])],
    "second header with semicolons": lambda rows: as_csv(rows[:30]) + as_csv(halves(rows)[1], delimiter=";"),
    "empty rows": lambda rows: [*rows[:9], [], [""] * len(rows[0]), ["  "], *rows[9:], []],
    "empty columns": lambda rows: [["", *row[:2], "", *row[2:]] for row in rows],
    "trailing separators": lambda rows: [[*row, "", ""] for row in rows],
    "trailing separators under the header": lambda rows: [rows[0], *([*row, ""] for row in rows[1:])],
    "trailing empty cells dropped": lambda rows: [[*rows[0], "remark"], *rows[1:]],
    "total and note at the foot": lambda rows: [*rows, ["Total", *["12"] * (len(rows[0]) - 1)], ["By IRIMO"]],
    "line break in a cell": lambda rows: [
        [*row, "one\ntwo" if at % 9 == 0 else ""] for at, row in enumerate(rows)
    ],
    "stray quote": lambda rows: "".join(f'{line},5" rain\n' for line in as_csv(rows).splitlines()),
    "upper-case spaced header": lambda rows: [
        [f" {c.upper().replace('_', ' ')} " for c in rows[0]],
        *rows[1:],
    ],
    "reversed columns": reversed_columns,
    "persian digits": lambda rows: digits(rows, "۰۱۲۳۴۵۶۷۸۹"),
    "arabic digits": lambda rows: digits(rows, "٠١٢٣٤٥٦٧٨٩"),
    "direction marks and no-break spaces": lambda rows: each_cell(
        rows, lambda cell: "\u200f\u202a" + cell.replace(" ", "\xa0") + "\u202c\xa0"
    ),
    "numbers forced to text": lambda rows: numbers(rows, lambda cell: f'="{cell}"'),
    "fixed decimals": lambda rows: numbers(rows, lambda cell: f"{float(cell):.3f}"),
    "typographic minus": lambda rows: numbers(rows, lambda cell: cell.replace("-", "−")),
    "trailing minus": lambda rows: numbers(rows, lambda cell: re.sub("-(.*)", r"\1-", cell)),
    **{
        f"missing as {mark}": lambda rows, mark=mark: each_cell(rows, lambda cell: cell or mark)
        for mark in ("null", "nul", "nu", "n", "NA", "#N/A", "-", "***", "/", "-999", "9999")
    },
}
