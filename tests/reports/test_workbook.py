from datetime import datetime

import openpyxl
import pytest

from tests.reports.odd import AWKWARD, AWKWARD_NAMES


@pytest.fixture(scope="module")
def book(written):
    return openpyxl.load_workbook(written("report -s Zabol", "xlsx"))


def columns(sheet):
    return {heading.value: cells for heading, *cells in sheet.columns}


def test_a_report_has_a_sheet_for_each_table_of_each_analysis(book):
    wanted = {"Summary", "Months", "Years by month", "Estimators", "Directions", "Monthly yield", "Method"}
    assert wanted <= set(book.sheetnames)


def test_numbers_are_numbers_with_every_digit(book, run):
    months = run("report", "-s", "Zabol", "-f", "json").json()["by_month"]
    cells = columns(book["Months"])["Power density (W/m²)"]
    assert [cell.value for cell in cells] == pytest.approx(
        [row["power_density_wm2"] for row in months], 1e-14
    )


def test_a_fraction_is_shown_in_per_cent(book):
    cell = columns(book["Summary"])["Calm (%)"][0]
    assert (0 < cell.value < 1, cell.number_format) == (True, "0.0%")


def test_headers_are_frozen(book):
    assert {sheet.freeze_panes for sheet in book if sheet.title != "Method"} == {"A2"}


def test_every_sheet_of_synthetic_data_says_so(book):
    assert [sheet.title for sheet in book if "Synthetic" not in [cell.value for cell in sheet[1]]] == []


def test_the_method_sheet_has_the_conventions_and_the_caveats_of_every_part(book):
    text = " ".join(str(cell.value) for row in book["Method"] for cell in row)
    assert all(words in text for words in ("--calms weighted", "Shear (1/7) is an assumption", "P50 and P90"))


def test_persian_sheets_run_right_to_left_with_persian_headings_and_names(written):
    book = openpyxl.load_workbook(written("compare --province Sistan --lang fa", "xlsx"))
    assert all(sheet.sheet_view.rightToLeft for sheet in book)
    assert columns(book["رتبه‌بندی"])["ایستگاه"][0].value == "زابل"


def test_awkward_names_stay_text(written):
    cells = columns(openpyxl.load_workbook(written(f"compare {AWKWARD}", "xlsx"))["Ranking"])["Station"]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in AWKWARD_NAMES}


def test_what_is_undefined_is_an_empty_cell(written):
    sheet = openpyxl.load_workbook(written("compare -s Still", "xlsx"))["Ranking"]
    assert columns(sheet)["Weibull k"][0].value is None


def test_times_are_excel_dates(written):
    sheet = openpyxl.load_workbook(written("export -s Still", "xlsx"))["Observations"]
    assert columns(sheet)["Time (UTC)"][1].value == datetime.fromisoformat("2010-06-01 03:00")


@pytest.mark.parametrize(
    "command",
    [
        "fit -s Zabol --by month",
        "trend --province Sistan",
        "compare --province Sistan --by month",
        "map --province Sistan --above 1e6",
        "stations list",
        "stations show Zabol",
        "imports list",
        "imports show 1",
        "report -s Zabol --table by_hour",
    ],
)
def test_every_table_command_writes_a_workbook(written, command):
    first, *_, last = openpyxl.load_workbook(written(command, "xlsx"), read_only=True)
    assert first.max_column > 3
    assert last.title == "Method"


def test_an_empty_listing_says_so(written):
    sheet = openpyxl.load_workbook(written("observations flagged -s Still", "xlsx"))["Flagged"]
    assert list(sheet.values) == [("No rows.",)]


def test_a_query_keeps_its_own_names_and_values(run, tmp_path):
    sql = "SELECT 1.5 AS coverage, 'NaN'::float AS b, 12345678901234567 AS c, '{=1}' AS d, NULL AS month"
    assert run("query", sql, "-o", tmp_path / "q.xlsx").exit_code == 0
    assert list(openpyxl.load_workbook(tmp_path / "q.xlsx")["Query"].values) == [
        ("coverage", "b", "c", "d", "month"),
        (1.5, None, "12345678901234567", "{=1}", None),
    ]


def test_what_excel_would_cut_short_is_refused(run, tmp_path):
    done = run("query", "SELECT repeat('x', 40000)", "-o", tmp_path / "q.xlsx")
    assert (done.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "more than Excel holds" in done.stderr
