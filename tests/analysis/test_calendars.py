from datetime import UTC, datetime

import numpy as np
import pytest

from windsvc.analysis.calendars import SEASONS, format_month, month_days, month_of, parse_month, season_of


def jalali(*moment):
    time_s = int(datetime(*moment, tzinfo=UTC).timestamp())
    return format_month(month_of("jalali", np.array([time_s]))[0])


def test_30_esfand_1403_exists():
    assert jalali(2025, 3, 20, 21) == "1403-12"
    assert jalali(2025, 3, 21) == "1404-01"
    assert month_days("jalali", np.array([parse_month("1403-12", "jalali")])) == 30


@pytest.mark.parametrize(
    ("day", "month"), [((1979, 2, 11), "1357-11"), ((2008, 3, 19), "1386-12"), ((2008, 3, 20), "1387-01")]
)
def test_known_jalali_dates(day, month):
    assert jalali(*day) == month


def test_a_bare_year_means_its_first_or_last_month():
    assert format_month(parse_month("2005", "gregorian")) == "2005-01"
    assert format_month(parse_month("2005", "gregorian", end=True)) == "2005-12"
    assert format_month(parse_month("۱۳۸۷/۳", "jalali")) == "1387-03"


@pytest.mark.parametrize(
    ("text", "remedy"),
    [("1387", "--calendar jalali"), ("2005-13", "2005-03"), ("2005-03-01", "2005-03"), ("", "2005")],
)
def test_a_bad_period_names_the_remedy(text, remedy):
    with pytest.raises(ValueError, match=remedy):
        parse_month(text, "gregorian")


def test_seasons():
    assert [SEASONS[i] for i in season_of("gregorian", np.array([11, 1, 2]))] == [
        "winter",
        "winter",
        "spring",
    ]
    assert [SEASONS[i] for i in season_of("jalali", np.array([0, 3, 11]))] == ["spring", "summer", "winter"]
