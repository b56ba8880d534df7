"""Distances and boundaries. Positions are in degrees north and east."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_KM = 6371.0088  # the IUGG's mean radius
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180

# As in a GeoJSON MultiPolygon: each polygon is its outer ring and then its holes, and each ring is
# an (n, 2) table of longitude and latitude.
Polygons = Sequence[Sequence[ArrayLike]]


def distance_km(
    latitudes_a: ArrayLike, longitudes_a: ArrayLike, latitudes_b: ArrayLike, longitudes_b: ArrayLike
) -> NDArray[np.float64]:
    """Great-circle distance from a to b by the haversine formula. Arguments broadcast; NaN gives NaN."""
    north_a, east_a, north_b, east_b = (
        np.radians(np.asarray(degrees, dtype=np.float64))
        for degrees in (latitudes_a, longitudes_a, latitudes_b, longitudes_b)
    )
    haversine = (
        np.sin((north_b - north_a) / 2) ** 2
        + np.cos(north_a) * np.cos(north_b) * np.sin((east_b - east_a) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def check_positions(latitudes: NDArray[np.float64], longitudes: NDArray[np.float64]) -> None:
    """Raise ValueError unless every position is on the globe."""
    if not ((np.abs(latitudes) <= 90).all() and (np.abs(longitudes) <= 180).all()):
        raise ValueError(
            "A position is missing or off the globe: give degrees (WGS 84, not UTM metres), "
            "latitude from -90 to 90 and longitude from -180 to 180."
        )


def bounds(polygons: Polygons) -> tuple[float, float, float, float]:
    """The west, south, east and north limits of a boundary."""
    corners = np.concatenate([rings[0] for rings in _checked(polygons)])
    (west, south), (east, north) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return west, south, east, north


def inside(polygons: Polygons, longitudes: ArrayLike, latitudes: ArrayLike) -> NDArray[np.bool_]:
    """Whether each point is in some polygon and in none of that polygon's holes. Points broadcast.

    Edges are straight in degrees, as in GeoJSON. Rings may be open or closed and run either way.
    A point exactly on an edge may fall on either side.
    """
    east, north = np.broadcast_arrays(np.asarray(longitudes, np.float64), np.asarray(latitudes, np.float64))
    order = north.argsort(axis=None)
    sorted_east, sorted_north = east.ravel()[order], north.ravel()[order]
    found = np.zeros(east.size, dtype=bool)
    for outer, *holes in _checked(polygons):
        in_polygon = _in_ring(outer, sorted_east, sorted_north)
        for hole in holes:
            in_polygon &= ~_in_ring(hole, sorted_east, sorted_north)
        found[order[in_polygon]] = True
    return found.reshape(east.shape)


def _in_ring(
    ring: NDArray[np.float64], east: NDArray[np.float64], ascending_north: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """Even-odd rule. Each edge meets only the points at its latitudes, which keeps long borders quick."""
    following = np.roll(ring, -1, axis=0)
    starts, stops = np.searchsorted(ascending_north, np.sort([ring[:, 1], following[:, 1]], axis=0))
    odd = np.zeros(len(east), dtype=bool)
    for edge in np.flatnonzero(stops > starts):
        (x0, y0), (x1, y1), band = ring[edge], following[edge], slice(starts[edge], stops[edge])
        odd[band] ^= east[band] < x0 + (ascending_north[band] - y0) / (y1 - y0) * (x1 - x0)
    return odd


def _checked(polygons: Polygons) -> list[list[NDArray[np.float64]]]:
    if len(polygons) == 0 or any(len(rings) == 0 for rings in polygons):
        raise ValueError("The boundary is empty: give at least one polygon, each with an outer ring.")
    return [[_checked_ring(ring) for ring in rings] for rings in polygons]


def _checked_ring(ring: ArrayLike) -> NDArray[np.float64]:
    malformed = "A ring of the boundary is malformed: give three or more pairs of longitude and latitude."
    try:
        corners = np.asarray(ring, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(malformed) from error
    if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 3:
        raise ValueError(malformed)
    check_positions(corners[:, 1], corners[:, 0])
    return corners
