"""What a result is called, wherever it is shown."""

from dataclasses import replace

from windsvc.assess.result import Note, Result

SYNTHETIC = Note("SYNTHETIC DATA: made up for the demo. Do not cite these figures.")
SYNTHETIC_TAG = Note("SYNTHETIC DATA")


def title(result: Result) -> Note | None:
    if not result.method:
        return None
    station = result.stations[0]
    one = Note("{station} ({code})", station=station, code=station.code) if station.code else station
    many = (
        Note("{province}", province=result.province)
        if result.province
        else Note("{count} stations", count=len(result.stations))
    )
    return {
        "report": Note("Wind assessment: {place}", place=one),
        "fit": Note("Weibull fits: {place}", place=one),
        "trend": Note("Wind speed trends: {place}", place=one),
        "rose": Note("Wind rose: {place}", place=one),
        "yield": Note("Turbine yield: {place}", place=one),
        "wasp": Note("Observed wind climate: {place}", place=one),
        "compare": Note("Stations compared: {place}", place=many),
        "trends": Note("Wind speed trends: {place}", place=many),
        "map": Note("Wind map: {place}", place=many),
    }[result.kind]


def subtitle(result: Result) -> Note | None:
    """The period and the method."""
    if not (method := result.method):
        return None
    period = Note("{first} to {last}", first=method["from"], last=method["to"])
    parts = [
        result.details.get("part"),
        Note("{period} (Jalali)", period=period) if method["calendar"] == "jalali" else period,
        Note("{name} method", name=Note(method["name"])),
    ]
    return Note("{parts}", parts=[part for part in parts if part])


def parts(result: Result) -> dict[str, Result]:
    """The other analyses in a dossier. Each is as synthetic as the whole."""
    found: dict[str, Result] = result.details.get("parts", {})
    return {name: replace(part, synthetic=result.synthetic) for name, part in found.items()}


def all_notes(result: Result) -> tuple[list[Note], list[Note]]:
    """The verdicts and the warnings of a result and its parts, each sentence once."""
    results = [result, *parts(result).values()]
    verdicts = {str(note): note for each in results for note in each.verdict}
    warnings = {str(note): note for each in results for note in each.warnings}
    return list(verdicts.values()), list(warnings.values())
