"""Choosing a format, writing a file, and the text formats."""

import csv
import errno
import os
import warnings

import pytest

from tests.reports.odd import AWKWARD, AWKWARD_NAMES


@pytest.mark.parametrize(
    ("command", "name"), [("rose", "a.docx"), ("rose", "a"), ("yield", "a.png"), ("fit", "a.html")]
)
def test_a_suffix_that_does_not_fit_gets_the_ones_that_do(run, tmp_path, command, name):
    done = run(command, "-s", "Still", "-o", tmp_path / name)
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert ".xlsx" in done.stderr


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("report -s Zabol --table summary", "a.html"),
        ("compare -s Still --table ranking", "a.html"),
        ("fit -s Zabol --table fits", "a.png"),
        ("map --province Sistan --table classes", "a.geojson"),
    ],
)
def test_one_table_is_too_little_for_a_page_or_figure(run, tmp_path, command, name):
    done = run(*command.split(), "-o", tmp_path / name)
    assert done.exit_code == 2
    assert "Drop --table" in done.stderr


@pytest.mark.parametrize("name", ["missing/a.csv", "folder.csv"])
def test_an_unwritable_path_gets_a_message(run, tmp_path, name):
    (tmp_path / "folder.csv").mkdir()
    done = run("rose", "-s", "Still", "-o", tmp_path / name)
    assert (done.exit_code, [path.name for path in tmp_path.iterdir()]) == (1, ["folder.csv"])
    assert "Cannot write" in done.stderr


def test_a_failed_write_leaves_the_existing_file_whole(run, tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "rose.xlsx"
    path.write_bytes(b"last year's")
    monkeypatch.setattr(os, "fsync", disk_full)
    done = run("rose", "-s", "Still", "-o", path)
    assert (done.exit_code, list(tmp_path.iterdir()), path.read_bytes()) == (1, [path], b"last year's")
    assert "No space left" in done.stderr


def test_awkward_names_stay_text_on_the_terminal(run):
    lines = run("compare", *AWKWARD.split()).stdout.splitlines()
    assert {line.split("*")[0] for line in lines} >= set(AWKWARD_NAMES)


def test_the_monthly_yield_of_several_turbines_names_each(run):
    names = {row["turbine"] for row in run("yield", "-s", "Zabol", "-f", "json").json()}
    lines = run("yield", "-s", "Zabol", "--table", "monthly_yield").stdout.splitlines()
    assert {line.split("  ")[0] for line in lines if "July" in line} == names


def test_csv_holds_no_formula(written):
    rows = csv.DictReader(written(f"compare {AWKWARD}", "csv").read_text("utf-8-sig").splitlines())
    assert {row["station_name"] for row in rows} == {*AWKWARD_NAMES, "'=1+1"} - {"=1+1"}


def test_csv_tells_excel_that_it_is_utf8(written):
    content = written("stations show Zabol", "csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    assert "زابل".encode() in content


@pytest.mark.parametrize("station", ["Zabol", "Khash"])
def test_windkit_reads_the_wasp_file_and_finds_the_reports_mean_speed(written, run, station):
    with warnings.catch_warnings(action="ignore"):  # windkit's own dependencies warn
        import windkit

        climate = windkit.read_bwc(written(f"export -s {station}", "tab"), crs=4326)
        mean_ms = windkit.mean_wind_speed(climate, bysector=False).item()
    summary = run("report", "-s", station, "-f", "json").json()["summary"][0]
    # The format has no calms: they lie in the first class, whose middle is 0.25 m/s.
    assert mean_ms == pytest.approx(summary["mean_speed_ms"] + 0.25 * summary["calm_fraction"], rel=0.01)
