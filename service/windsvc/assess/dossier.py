"""Every analysis of a station or a province at once, for the reports that people hand on.

Each part is the Result of the command of the same name, in `details["parts"]`.
"""

from dataclasses import replace

from windsvc.analysis.resource import describe
from windsvc.analysis.turbines import shipped_turbines
from windsvc.assess.compare import compare
from windsvc.assess.energy import energy_yield
from windsvc.assess.fit import fit
from windsvc.assess.maps import MapError, wind_map
from windsvc.assess.report import report
from windsvc.assess.result import Note, Result
from windsvc.assess.rose import rose
from windsvc.assess.scope import Region, Scope, Site, labelled_rows
from windsvc.assess.trend import region_trend, station_trend


def station_dossier(site: Site, scope: Scope) -> Result:
    """The report, with each month of each year, the source files and the other analyses."""
    result, record = report(site), site.record
    measured = replace(scope, heights_m=())  # at the anemometer; turbines at their own hubs
    months = describe(record, record.pool("year_month"), [record.anemometer_height_m])
    result.tables["by_year_month"] = labelled_rows(months, "year", "month")
    result.tables["sources"] = site.sources
    result.details["parts"] = {
        "fit": fit(site, measured),
        "rose": rose(site, measured),
        "trend": station_trend(site, measured),
        "yield": energy_yield(site, measured, shipped_turbines()),
    }
    return result


def region_dossier(region: Region, scope: Scope, sort: str | None = None) -> Result:
    """The ranking at each of the method's heights, with monthly curves, roses, trends and the map.

    Where there can be no map, its part is missing and `details["no_map"]` says why.
    """
    heights_m = scope.method.heights_m
    result = compare(region, replace(scope, heights_m=heights_m), sort, by_month=True)
    measured = replace(scope, heights_m=())
    sources = {source["id"]: source for site in region.sites for source in site.sources}
    result.tables = {
        "ranking": result.tables["ranking"],
        "station_months": result.tables["station_months"],
        "sources": [
            {name: row[name] for name in ("id", "file_name", "sha256")} for _, row in sorted(sources.items())
        ],
    }
    site_of = {site.station: site for site in region.sites}
    result.details["roses"] = [rose(site_of[station], measured) for station in result.stations]
    result.details["parts"] = {"trends": region_trend(region, measured)}
    try:
        result.details["parts"]["map"] = wind_map(region, replace(scope, heights_m=(max(heights_m),)))
    except MapError:
        result.details["no_map"] = Note(
            "There is no map: it needs five or more stations with known, distinct positions."
        )
    return result
