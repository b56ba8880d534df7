"""Which known station a source means. One place must not become two stations, nor two places one."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher

from windsvc.analysis.geometry import distance_km
from windsvc.catalogue import Catalogue, Station
from windsvc.errors import InputError
from windsvc.names import name_key
from windsvc.readers.model import StationRef

_SAME_TOWN_KM = 30  # a station moves, from the town to its airport, and keeps its name
_SAME_SITE_KM = 2  # a printout gives positions to the minute
_SIMILAR_SPELLING = 0.6


def names_of(ref: StationRef) -> list[str]:
    return [name for name in (ref.name, ref.name_fa, *ref.aliases) if name]


def _apart_km(ref: StationRef, station: Station) -> float | None:
    position = (ref.latitude, ref.longitude, station.latitude, station.longitude)
    return None if None in position else float(distance_km(*position))  # type: ignore[arg-type]


def _is_far(ref: StationRef, station: Station) -> bool:
    return (_apart_km(ref, station) or 0) > _SAME_TOWN_KM


def _on_site(catalogue: Catalogue, ref: StationRef) -> list[Station]:
    """Stations at the same spot that no code tells apart from `ref`."""
    nearby = (
        station
        for station in catalogue.by_id.values()
        if not (ref.code and station.code) and abs((station.latitude or 0) - (ref.latitude or 0)) < 0.1
    )
    return [
        station for station in nearby if (km := _apart_km(ref, station)) is not None and km <= _SAME_SITE_KM
    ]


def _spelt_alike(ref: StationRef, station: Station) -> bool:
    # "Mast 1" and "Mast 2" are alike too, but a number is no matter of spelling.
    return any(
        SequenceMatcher(None, key, known).ratio() >= _SIMILAR_SPELLING
        and [*filter(str.isdigit, key)] == [*filter(str.isdigit, known)]
        for key in map(name_key, names_of(ref))
        for known in station.keys
    )


def shared_names(refs: Sequence[StationRef]) -> set[str]:
    """The keys of names that one source gives to several codes."""
    codes = defaultdict(set)
    for ref in refs:
        for name in names_of(ref) if ref.code else ():
            codes[name_key(name)].add(ref.code)
    return {key for key, holders in codes.items() if len(holders) > 1}


def identify(catalogue: Catalogue, ref: StationRef, shared: set[str]) -> list[Station]:
    """The known stations that are this place: none if it is new.

    A code decides. Without one, a name does, unless the positions are far apart. Failing that, a station on
    the same spot whose name is spelt alike is the same. There are several only when `ref` has a code and so
    shows that they are one; the holder of the code is then first.
    """
    named = catalogue.named(*names_of(ref))
    candidates = [
        station for station in named if not _is_far(ref, station) and not (ref.code and station.code)
    ]
    if ref.code and shared & {name_key(name) for name in names_of(ref)}:
        candidates = [station for station in candidates if _apart_km(ref, station) is not None]
    if not candidates:
        candidates = [station for station in _on_site(catalogue, ref) if _spelt_alike(ref, station)]
    if holders := catalogue.named(ref.code):
        _check_code(ref, holders[0], named)
        return [holders[0], *(station for station in candidates if station.id != holders[0].id)]
    if len(candidates) > 1 and not ref.code:
        raise InputError(
            f"'{ref.name or ref.name_fa}' could be {' or '.join(station.label for station in candidates)}. "
            "Give the station's code, in a column or with --station."
        )
    return candidates


def _check_code(ref: StationRef, holder: Station, named: list[Station]) -> None:
    if holder in named or not names_of(ref):
        return
    others = [station for station in named if station.code]
    if _is_far(ref, holder) or (others and _apart_km(ref, holder) is None):
        elsewhere = f"the name of {others[0].label}" if others else f"{_apart_km(ref, holder):.0f} km away"
        raise InputError(
            f"Code {ref.code} belongs to {holder.label}, but the file gives it to "
            f"'{names_of(ref)[0]}', which is "
            f"{elsewhere}. Correct the code in the file, or the station with `windsvc stations edit`."
        )


def doubts(known: Catalogue, ref: StationRef, station: Station | None) -> list[str]:
    """What a person should check after `ref` was taken for `station`, or for a new one."""
    name = next(iter(names_of(ref)), ref.code or "")
    if station:
        if _is_far(ref, station):
            return [
                f"The file puts {station.label} {_apart_km(ref, station):.0f} km from its known position."
            ]
        if not ref.code and not station.keys & {name_key(given) for given in names_of(ref)}:
            return [f"'{name}' was taken for {station.label}, which stands on the same spot."]
        return []
    alike = [other.label for other in (*known.named(*names_of(ref)), *_on_site(known, ref))]
    if ref.latitude is None and not ref.code:
        alike += known.suggestions(name, cutoff=0.85, parts=False)
    if not alike:
        return []
    return [
        f"'{name}' is a new station, though it resembles {' and '.join(dict.fromkeys(alike))}. "
        "If they are one place, join them with `windsvc stations merge`."
    ]
