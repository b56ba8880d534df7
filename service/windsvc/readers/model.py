"""What goes into a reader, and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

VARIABLE_DEG = 990.0  # SYNOP's code for a variable direction
SYNTHETIC_MARK = "SYNTHETIC DATA written by windsvc"  # in a title line above the header


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file. Anything left out is detected, or asked for."""

    station: str | None = None
    units: str | None = None
    timezone: str | None = None
    calendar: str | None = None
    date_order: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> header


@dataclass(frozen=True)
class StationRef:
    """A station as one file describes it. It has a code, a name or both."""

    code: str | None = None
    name: str | None = None
    name_fa: str | None = None
    province: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    anemometer_height_m: float | None = None


@dataclass(frozen=True)
class Rows:
    """Observations as parallel arrays, in file order, repeats included. NaN is an empty field."""

    station: NDArray[np.int32]  # index into Export.stations
    time_s: NDArray[np.int64]  # since 1970, UTC
    speed_ms: NDArray[np.float32]  # to 0.01 m/s; 0 is calm; out-of-range values are kept
    direction_deg: NDArray[np.float32]  # above 0 up to 360; 0 if reported so or calm; or VARIABLE_DEG
    temperature_c: NDArray[np.float32]
    pressure_hpa: NDArray[np.float32]  # at the station, never at sea level

    def __len__(self) -> int:
        return len(self.time_s)


@dataclass(frozen=True)
class Detected:
    """How one table of a file was understood."""

    part: str  # archive member or sheet; empty for a plain file
    layout: str
    units: str
    timezone: str
    calendar: str
    date_order: str
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # field -> header


@dataclass(frozen=True)
class Unreadable:
    part: str
    line: int
    reason: str


@dataclass(frozen=True)
class Export:
    """Everything read from one file."""

    stations: list[StationRef]
    rows: Rows
    detected: list[Detected]
    n_unreadable: int = 0
    unreadable: list[Unreadable] = field(default_factory=list)  # the first 1,000
    warnings: list[str] = field(default_factory=list)
    synthetic: bool = False
