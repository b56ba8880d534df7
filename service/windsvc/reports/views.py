"""Which columns of a result's tables people see, and in what shape."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from windsvc.analysis.calendars import MONTH_NAMES
from windsvc.analysis.columns import Row
from windsvc.assess.result import Note, Result
from windsvc.reports.columns import Column, column, format_value


@dataclass
class View:
    """A table of text, ready to lay out."""

    title: Note | None
    columns: list[Column]
    cells: list[list[str]]
    numeric: list[bool]
    n_keys: int = 1  # the leading columns that identify a row
    footnote: Note | None = None


_STATISTICS = (
    "coverage calm_fraction mean_speed_ms weibull_k weibull_c_ms {fitted} power_density_wm2 wind_class"
)
_RECORD = "first_observed_at last_observed_at"
# Table: its title, and its columns with the identifying ones before a bar. {fitted} shows under a study's method.
_SHOWN = {
    "by_month": (Note("Months"), f"month | {_STATISTICS}"),
    "by_year": (Note("Years"), f"year | {_STATISTICS}"),
    "by_season": (Note("Seasons"), f"season | {_STATISTICS}"),
    "by_hour": (
        Note("Hours of the day"),
        "hour_utc iran_time | coverage calm_fraction mean_speed_ms power_density_wm2",
    ),
    "ranking": (
        Note("Ranking"),
        "station_name | {sort} {fitted} power_density_wm2 wind_class mean_speed_ms weibull_k weibull_c_ms coverage",
    ),
    "fits": (
        Note("Estimators"),
        "{month} estimator | weibull_k weibull_c_ms chi_square degrees_of_freedom chi_square_critical rmse power_density_error",
    ),
    "frequencies": (
        Note("Frequencies"),
        "speed_ms | n_obs fraction weibull_fraction hours hours_at_or_above weibull_hours_at_or_above",
    ),
    "trends": (
        Note("Trend of the mean speed"),
        "month | n_years tau z p_value corrected_p_value sen_slope_ms_per_year sen_low_95_ms_per_year "
        "sen_high_95_ms_per_year break_year break_p_value",
    ),
    "rose": (Note("Directions"), "direction | fraction energy_fraction mean_speed_ms {speed_classes}"),
    "yield": (
        Note("A year's yield"),
        "turbine | height_m annual_energy_mwh capacity_factor net_annual_energy_mwh p50_mwh p90_mwh",
    ),
    "monthly_yield": (
        Note("Monthly yield"),
        "month | mean_speed_ms energy_mwh capacity_factor net_energy_mwh",
    ),
    "places": (
        Note("Places"),
        "name | weibull_power_density_wm2 power_density_wm2 mean_speed_ms low_95_wm2 high_95_wm2 low_95_ms high_95_ms "
        "wind_class map_class nearest_station_km",
    ),
    "mapped_stations": (
        Note("Stations"),
        "station_name | latitude longitude weibull_power_density_wm2 mean_speed_ms power_density_wm2 wind_class map_class",
    ),
    "classes": (Note("Map classes"), "map_class | low high area_fraction"),
    "stations": (None, "station_code station_name | province elevation_m n_obs"),
    "sources": (Note("Source files"), f"id | file_name {_RECORD} n_observations"),
    "imports": (None, "id | file_name status n_added n_changed n_flagged"),
    "covered": (Note("Stations"), f"station_code station_name | {_RECORD} n_observations"),
    "unreadable": (Note("Unreadable rows"), "part line | reason"),
    "flagged": (
        None,
        "station_name observed_at | speed_ms direction_deg speed_before_ms speed_after_ms qc_flag",
    ),
    "observations": (None, "observed_at | speed_ms direction_deg temperature_c pressure_hpa qc_flag"),
    "quality": (Note("Quality control"), "qc_flag | n_reports fraction"),
    "series": (Note("Means by month and year"), "year month | mean_speed_ms calm_fraction coverage"),
}
_SUPPORTING = ("quality", "series")  # in files, and on the terminal only when asked for with --table
_ONE_PER_COLUMN = ("summary", "station", "import")
_THIN = Note("* Thin: some month has under 80% coverage.")
_SIGNIFICANT = Note("* Significant at 5%, ** at 1%.")


def views(result: Result) -> Iterator[View]:
    for position, (name, rows) in enumerate(result.tables.items()):
        if position == 0 or (rows and name not in _SUPPORTING):
            yield from table_views(result, name)


def table_views(result: Result, name: str) -> Iterator[View]:
    rows = result.tables[name]
    if result.kind == "query":  # as SQL gave it
        names = result.columns or []
        cells = [["" if row[name] is None else str(row[name]) for name in names] for row in rows]
        yield View(
            None, list(map(Column, names)), cells, [_is_numeric(rows, name) for name in names], n_keys=0
        )
    elif name in _ONE_PER_COLUMN:
        yield _transposed(result, rows, Note("Summary") if name == "summary" else None)
    elif name == "station_months" or result.kind == "trends":
        value = result.details.get("sort", "sen_slope_ms_per_year")
        yield from (
            _by_month(result, group, value, title)
            for title, group in _split(rows, Note(column(value).heading), result)
        )
    elif name != "monthly_yield" or len(result.tables.get("yield", ())) <= 1:
        title, spec = _SHOWN[name]
        groups = [(title, rows)] if "height_m" in spec or not title else _split(rows, title, result)
        yield from (_listed(result, group, heading, spec) for heading, group in groups)


def _split(rows: list[Row], title: Note, result: Result) -> list[tuple[Note | None, list[Row]]]:
    """A table per height. Stations' own anemometer heights may differ, and are no reason to split."""
    heights_m = {row.get("height_m") for row in rows}
    if heights_m <= {None} or (len(heights_m) > 1 and result.kind == "trends"):
        return [(title, rows)]
    return [
        (Note("{title} at {height:g} m", title=title, height=height_m), list(group))
        for height_m, group in groupby(rows, lambda row: row["height_m"])
    ]


def cell(result: Result, row: Row, name: str) -> str:
    """One value as people read it."""
    value = row[name]
    if name == "month" and result.method:
        return MONTH_NAMES[result.method["calendar"]][value - 1] if value else "Year"
    if name == "estimator" and row.get("same_as"):
        return f"best: {row['same_as']}"
    return format_value(value, column(name).spec)


def _is_numeric(rows: Sequence[Row], name: str) -> bool:
    values: list[Any] = [row[name] for row in rows if row[name] is not None]
    return name != "month" and not (values and isinstance(values[0], str | bool | list | dict))


def _mark(row: Row) -> str:
    return {"1%": "**", "5%": "*"}.get(
        row.get("significance") or "", "" if row.get("complete", True) else "*"
    )


def _footnote(rows: list[Row]) -> Note | None:
    return (_SIGNIFICANT if "significance" in rows[0] else _THIN) if any(map(_mark, rows)) else None


def _listed(result: Result, rows: list[Row], title: Note | None, spec: str) -> View:
    method = result.method or {}
    keys, values = spec.format(
        fitted="weibull_power_density_wm2" if method.get("headline") == "fitted" else "",
        sort=result.details.get("sort", ""),
        month="month" if any(row.get("month") for row in rows) else "",
        speed_classes=" ".join(name for row in rows[:1] for name in row if name.startswith("fraction_")),
    ).split("|")
    names = [name for name in dict.fromkeys((keys + values).split()) if not rows or name in rows[0]]
    cells = [[cell(result, row, name) for name in names] for row in rows]
    for line, row in zip(cells, rows, strict=True):
        line[0] += _mark(row)
    numeric = [position > 0 and _is_numeric(rows, name) for position, name in enumerate(names)]
    return View(title, list(map(column, names)), cells, numeric, len(keys.split()), _footnote(rows))


def _transposed(result: Result, rows: list[Row], title: Note | None) -> View:
    """A line per column, for a few rows with many columns."""
    at_heights = "height_m" in rows[0]
    names = [
        name
        for name in rows[0]
        if name not in ("height_m", "complete", "unreadable") and (name != "reason" or rows[0][name])
    ]
    labels = [f"{column(name).heading} ({column(name).unit})".removesuffix(" ()") for name in names]
    headings = [f"{row['height_m']:g} m" if at_heights else "" for row in rows]
    cells = [
        [label, *(cell(result, row, name) for row in rows)] for label, name in zip(labels, names, strict=True)
    ]
    return View(title, list(map(Column, ["", *headings])), cells, [False] + [at_heights] * len(rows))


def _by_month(result: Result, rows: list[Row], value: str, title: Note | None) -> View:
    """Stations down, months across."""
    assert result.method is not None
    months = [*range(1, 13), *([None] if result.kind == "trends" else [])]
    names = MONTH_NAMES[result.method["calendar"]]
    cells = []
    for (_, station), group in groupby(rows, lambda row: (row["station_code"], row["station_name"])):
        texts = {row["month"]: cell(result, row, value) + _mark(row) for row in group}
        cells.append([station, *(texts.get(month, "–") for month in months)])
    headings = [
        column("station_name"),
        *(Column(names[month - 1][:3] if month else "Year") for month in months),
    ]
    unit = column(value).unit
    title = Note("{title}, {unit}", title=title, unit=Note(unit)) if unit else title
    return View(title, headings, cells, [False] + [True] * len(months), footnote=_footnote(rows))
