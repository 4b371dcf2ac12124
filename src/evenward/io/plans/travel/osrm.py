"""A response of OSRM's table service. It holds no ids, so its order is tested against its locations."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evenward.errors import DoubtError, InputError, choices_of, shorten, warn
from evenward.io.plans.straight_lines import earth_centred, unit_points
from evenward.io.plans.travel.names import Names
from evenward.io.tables.table import Table
from evenward.io.text import plain
from evenward.model.arrays import Floats

_MATRICES = ("durations", "distances")
_REMEDY = "Ask OSRM again in the order of the units' and the sites' files, or save a table with their ids."
#: A unit's location is in place if its point is among so many nearest. It need not be a centroid.
_NEAR = 6


def is_osrm(given: Any) -> bool:
    return isinstance(given, Mapping) and any(isinstance(given.get(key), list) for key in _MATRICES)


def from_osrm(response: Mapping[str, Any], source: str, names: Names, column: str | None) -> Table:
    """Return a matrix between the units and the sites, or among all the units, as a table with names."""
    held = [key for key in _MATRICES if isinstance(response.get(key), list)]
    chosen = [key for key in held if column is None or plain(column) == key]
    if len(chosen) != 1:
        raise DoubtError(
            f"{source} holds {' and '.join(held)}. Name the costs with `travel_column=`.",
            choices_of("travel_column", held),
        )
    matrix, units, sites = response[chosen[0]], names.region.units, len(names.sites)
    widths = {len(row) if isinstance(row, list) else 0 for row in matrix}
    ends = [response.get("sources"), response.get("destinations")]
    if (len(matrix), widths) == (sites, {units}) and sites != units:
        matrix, widths, ends = list(zip(*matrix, strict=True)), {sites}, ends[::-1]
    if len(matrix) != units or widths not in ({sites}, {units}):
        raise InputError(
            f"{source} names no units or sites, and its {len(matrix):,} rows of {max(widths, default=0):,} "
            f"costs are not one for each of {units:,} units and {sites:,} sites. {_REMEDY}"
        )
    to_sites, points = widths == {sites}, unit_points(names.region)
    site_points = np.full((sites, 3), np.nan)
    site_points[names.fixed[names.fixed >= 0]] = points[names.fixed >= 0]
    of_units = (names.region.ids, points, min(_NEAR, 1 + units // 20))
    tested = []
    for waypoints, (labels, expected, near) in zip(
        ends, (of_units, (names.sites, site_points, 1) if to_sites else of_units), strict=True
    ):
        if (astray := _first_astray(expected, waypoints, near)) is not None and astray >= 0:
            raise InputError(
                f"{source} names no units or sites, and the location in the place of "
                f"{shorten(labels[astray])} lies elsewhere. {_REMEDY}"
            )
        tested.append(astray is not None)
    warn(
        f"{source} names no units or sites, so they were taken in the order of their own files. "
        + ("Its locations agree." if all(tested) else "There are no locations to test that by.")
    )
    homes = np.flatnonzero(names.fixed >= 0).tolist()
    columns = range(sites) if to_sites else homes
    titles = names.sites if to_sites else [names.sites[names.fixed[unit]] for unit in homes]

    def cells(at: int) -> list[Any]:
        return [row[columns[at - 1]] for row in matrix] if at else list(names.region.ids)

    return Table(source, ["unit", *titles], cells, range(1, units + 1))


def _first_astray(points: Floats, waypoints: Any, near: int) -> int | None:
    """Return the first waypoint whose own point is not among the `near` nearest to it, or −1 if none.

    Return None if they can't be compared. OSRM moves each onto a road, by its `distance`.
    """
    from scipy.spatial import KDTree

    try:
        degrees = np.array([waypoint["location"] for waypoint in waypoints], float).reshape(len(points), 2)
        moved = np.array([waypoint.get("distance") or 0 for waypoint in waypoints], float)
    except (TypeError, KeyError, ValueError):
        return None
    in_a_plane = not np.nan_to_num(points[:, 2]).any()
    if in_a_plane or not np.isfinite(degrees).all():
        return None
    locations = earth_centred(degrees)
    reach = KDTree(points[~np.isnan(points[:, 0])]).query(locations, [near])[0][:, 0] + 2 * moved + 1
    return int(next(iter(np.flatnonzero(np.linalg.norm(points - locations, axis=1) > reach)), -1))
