"""Taking an import back, and a person's verdict on single observations."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from windsvc.analysis.columns import Row
from windsvc.analysis.observations import locate
from windsvc.analysis.quality import MAX_ACCEPTED_CMS, can_be_judged
from windsvc.errors import UsageError, WindsvcError
from windsvc.pipeline import claims, revise
from windsvc.pipeline.revise import Revision
from windsvc.store import ledger, observations, stations
from windsvc.store.database import Database
from windsvc.store.observations import ALL_TIME, Span, as_datetime


def undo(database: Database, import_id: int) -> Row:
    """Leave what the other imports would have given. Returns the ledger entry."""
    with database.writing() as connection:
        entry = ledger.get(connection, import_id)
        if entry["status"] != "loaded":
            raise WindsvcError(
                f"Import {import_id} was {entry['status']}, so nothing of it is stored to undo."
            )
        catalogue = stations.load_catalogue(connection)
        spans = {
            row["station_id"]: (
                int(row["first_observed_at"].timestamp()),
                int(row["last_observed_at"].timestamp()),
            )
            for row in ledger.coverage(connection, import_id)
        }
        revisions = []
        for station_id in sorted(stations.withdraw_claims(connection, import_id) | spans.keys()):
            before = catalogue.by_id[station_id]
            after = claims.refresh(connection, before)
            span = ALL_TIME if claims.needs_rebuild(before, after) else spans.get(station_id, ALL_TIME)
            revisions.append(Revision(after, span, undone_import_id=import_id))
        revise.apply(connection, revisions)
        ledger.remove_coverage(connection, import_id)
        for revision in revisions:
            if not stations.load_claims(connection, revision.station.id):
                stations.remove(connection, revision.station.id)
        ledger.amend(connection, import_id, status="undone", undone_at=datetime.now(UTC))
    return entry


def dismiss(database: Database, import_id: int) -> None:
    """Mark a refusal as dealt with, so that `status` stops reporting it."""
    with database.writing() as connection:
        if (status := ledger.get(connection, import_id)["status"]) != "refused":
            raise WindsvcError(
                f"Import {import_id} was {status}, not refused. Only a refusal can be dismissed."
            )
        ledger.amend(connection, import_id, dismissed_at=datetime.now(UTC))


def parse_span(text: str) -> Span:
    """An ISO time (UTC unless it has an offset), a whole day, or a range `FIRST..LAST` of those."""
    first, _, last = (part.strip() for part in text.partition(".."))
    last = last or first
    try:
        start, end = (datetime.fromisoformat(part) for part in (first, last))
        if len(last) <= len("2005-07-14"):
            end += timedelta(days=1, seconds=-1)
        start_s, end_s = (int(time.replace(tzinfo=time.tzinfo or UTC).timestamp()) for time in (start, end))
    except (ValueError, OverflowError):
        start_s, end_s = 1, 0
    if not ALL_TIME[0] < start_s <= end_s < ALL_TIME[1]:
        raise UsageError(
            f"'{text}' is not a time. Write a Gregorian time in UTC as 2005-07-14T06:00, a day "
            "as 2005-07-14, "
            "or a range as 2005-07-14..2005-07-20."
        )
    return start_s, end_s


def judge(
    database: Database, station_name: str, spans: Sequence[Span], *, accept: bool, note: str | None = None
) -> int:
    """Accept or reject the speeds in each span, whatever quality control says. Returns how many."""
    with database.writing() as connection:
        station = stations.load_catalogue(connection).find(station_name)
        whole = (min(first for first, _ in spans), max(last for _, last in spans))
        stored = observations.load(connection, station.id, whole)
        judgeable = stored[can_be_judged(stored, accept=accept)]
        chosen = np.zeros(len(judgeable), dtype=bool)
        for first, last in spans:
            inside = (judgeable["time_s"] >= first) & (judgeable["time_s"] <= last)
            if not inside.any():
                exists = first == last and locate(stored["time_s"], np.array([first]))[1][0]
                raise WindsvcError(_nothing_to_judge(station.label, (first, last), exists=bool(exists)))
            chosen |= inside
        observations.save_verdicts(connection, station.id, judgeable[chosen], accepted=accept, note=note)
        revise.apply(connection, [Revision(station, whole)])
    return int(chosen.sum())


def _nothing_to_judge(label: str, span: Span, *, exists: bool) -> str:
    first, last = (f"{as_datetime(time_s):%Y-%m-%d %H:%M}" for time_s in span)
    if exists:
        return (
            f"The observation of {label} at {first} UTC cannot count: that needs a speed from 0 to "
            f"{MAX_ACCEPTED_CMS // 100} m/s at a synoptic hour. To correct it, ingest a file with "
            "the right value."
        )
    when = f"at {first}" if first == last else f"from {first} to {last}"
    return f"{label} has no speed to judge {when} UTC. `windsvc observations flagged` lists the times."
