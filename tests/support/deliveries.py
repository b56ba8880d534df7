"""Small portal exports dropped into an inbox, and what the database then holds."""

import random
from datetime import UTC, datetime, timedelta

from windsvc.store.query import run_query

STATIONS = {"Zabol": "40829,Zabol,31.089,61.543,489.2", "Zahedan": "40856,Zahedan,29.472,60.900,1370"}


def export(start=datetime(2010, 1, 1, tzinfo=UTC), *, days=5, station="Zabol", seed=0):
    chance = random.Random(f"{start} {station} {seed}")
    lines = ["station_id,station_name,lat,lon,station_elevation,data,dd,ff,t"]
    for slot in range(8 * days):
        time = start + timedelta(hours=3 * slot)
        wind = f"{10 * chance.randint(1, 36)},{chance.randint(2, 9)}"
        lines.append(f"{STATIONS[station]},{time:%Y-%m-%d %H:%M},{wind},{chance.randint(50, 150) / 10}")
    return "\n".join([*lines, ""]).encode()


def month(number, **options):
    return export(datetime(2010, number, 1, tzinfo=UTC), **options)


def drop(database, name, content):
    path = database.settings.files / "inbox" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def kept(database, folder):
    """(name, bytes) of each file below one of the home's folders, in the order of their paths."""
    paths = sorted((database.settings.files / folder).rglob("*"))
    return [(path.name, path.read_bytes()) for path in paths if path.is_file()]


def rows(database, statement):
    return run_query(database, statement, 120)[1]


def ledger(database):
    return rows(database, "SELECT file_name, status FROM wind.imports ORDER BY id")
