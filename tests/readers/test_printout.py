import re

import pytest

from tests.readers.samples import Report, observed, printout, read, utc
from windsvc.errors import InputError
from windsvc.readers.model import StationRef

STEADY = [(270, 10)] * 8
THREE_DAYS = dict.fromkeys([1, 2, 3], STEADY)


def test_wind_temperature_and_station_pressure_are_joined(tmp_path):
    export = read(tmp_path, printout({2: [(0, 0), *STEADY[1:]]}))
    assert observed(export)[:2] == [
        Report("TESTABAD", utc(2010, 3, 2, 0), 0, 0, 2, 902),
        Report("TESTABAD", utc(2010, 3, 2, 3), 5.14, 270, 2, 902),
    ]
    assert export.stations == [
        StationRef(name="TESTABAD", latitude=30.25, longitude=57.75, elevation_m=1200.5)
    ]


def test_missing_cells_that_touch_or_are_blank(tmp_path):
    export = read(tmp_path, printout({1: [(90, "*****"), ("******", 10), ("", ""), *STEADY[3:]]}))
    assert [r[2:4] for r in observed(export)[:4]] == [(None, 90), (5.14, None), (None, None), (5.14, 270)]


def test_collapsed_spaces(tmp_path):
    clean = printout(THREE_DAYS)
    assert observed(
        read(tmp_path, re.sub(" +", " ", clean.replace("DATA PROCESSING CENTER", "")))
    ) == observed(read(tmp_path, clean))


def test_the_title_gives_the_unit(tmp_path):
    assert observed(read(tmp_path, printout(THREE_DAYS, unit="M/S")))[0].speed == 10


def test_an_unknown_unit_is_asked_for(tmp_path):
    with pytest.raises(InputError, match="--units"):
        read(tmp_path, printout(THREE_DAYS, unit="BEAUFORT"))


def test_several_stations(tmp_path):
    export = read(tmp_path, printout(THREE_DAYS) + printout(THREE_DAYS, station="BANDAR TEST"))
    assert [report.station for report in observed(export)] == ["TESTABAD"] * 24 + ["BANDAR TEST"] * 24


def test_a_day_that_the_month_lacks_is_unreadable_only_if_it_has_values(tmp_path):
    days = {27: STEADY, 28: STEADY, 29: [("***", "***")] * 8, 30: STEADY}
    export = read(tmp_path, printout(days, month="FEBRUARY"))
    assert (len(export.rows), [row.line for row in export.unreadable]) == (16, [14])


def test_a_page_without_its_month_is_not_given_the_month_before(tmp_path):
    april = printout({4: STEADY}, month="APRIL").replace("MONTH", "M#NTH")
    export = read(tmp_path, printout(THREE_DAYS) + april)
    assert (len(export.rows), export.n_unreadable) == (24, 1)


def test_a_line_cut_inside_its_last_speed_is_unreadable(tmp_path):
    clean = printout(THREE_DAYS)
    export = read(tmp_path, clean[: clean.rindex("0    7.0  300")])
    assert (len(export.rows), export.n_unreadable) == (16, 1)


@pytest.mark.parametrize(
    "form",
    [
        lambda text: text.translate(str.maketrans("0123456789 ", "۰۱۲۳۴۵۶۷۸۹\xa0")),
        lambda text: text.replace("HOUR ", "Hour "),
        lambda text: f"<html><body><pre>{text}</pre></body></html>",
    ],
    ids=["persian digits", "lower case", "web page"],
)
def test_a_printout_that_went_through_another_program(tmp_path, form):
    clean = printout(THREE_DAYS | {4: [(90, "*****"), ("", ""), *STEADY[2:]]})
    assert observed(read(tmp_path, form(clean))) == observed(read(tmp_path, clean))
