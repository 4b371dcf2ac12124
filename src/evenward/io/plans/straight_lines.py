"""Straight-line distances from units to sites."""

import numpy as np

from evenward.errors import InputError, some
from evenward.io.tables.attributes import TableAttributes
from evenward.io.tables.coordinates import DEGREES, coordinates, paired_columns
from evenward.model.arrays import Floats, sums_by
from evenward.model.constraints.sites import Sites
from evenward.model.region import Region
from evenward.model.shapes import Shapes
from evenward.model.travel_costs import StraightLines

#: WGS84's radius at the equator in metres, and its flattening.
_RADIUS, _FLATTENING = 6378137.0, 1 / 298.257223563
_FARTHEST = 1e15


def straight_lines(region: Region, sites: Sites) -> StraightLines:
    """Return the distances between the units' points. A site is at the mean of its fixed units' points."""
    points, names, fixed = unit_points(region), sites.fixed.names, sites.fixed.values
    known = ~np.isnan(points[:, 0])
    if not known.any():
        raise InputError(
            "Nothing says how far the units are from the sites. Give a table with `travel=`, shapes with "
            "`polygons=`, or the columns Longitude and Latitude, in decimal degrees."
        )
    placed = known & (fixed >= 0)
    for held, what, remedy in (
        (fixed >= 0, "unit", "Give each a unit in `sites=`"),
        (placed, "point", "Give each one's unit a shape, or a Longitude and a Latitude"),
    ):
        if lacking := [names[site] for site in np.setdiff1d(np.arange(len(names)), fixed[held]).tolist()]:
            raise InputError(
                f"Travel is measured in straight lines to the sites, and there is no {what} for "
                f"{some(lacking)}. {remedy}."
            )
    middles = sums_by(fixed[placed], points[placed], len(names)) / np.bincount(fixed[placed])[:, None]
    return StraightLines(tuple(names), 1, points, middles)


def unit_points(region: Region) -> Floats:
    """Return each unit's point, or NaN: from its longitude and latitude, or else its polygon's centroid.

    Points are in metres from the Earth's centre. Shapes that are not tied to the Earth stay in their plane.
    """
    points = np.full((region.units, 3), np.nan)
    if isinstance(region.attributes, TableAttributes):
        table = region.attributes.table
        if columns := paired_columns(table, DEGREES):
            points = earth_centred(coordinates(table, columns, degrees=True))
    unknown = np.isnan(points[:, 0])
    if region.shapes and unknown.any() and (unknown.all() or on_earth(region.shapes)):
        points[unknown] = _centroids(region.shapes)[unknown]
    return points


def on_earth(shapes: Shapes) -> bool:
    return shapes.crs is not None and shapes.crs.geodetic_crs is not None


def earth_centred(degrees: Floats) -> Floats:
    """Return longitudes and latitudes on WGS84 as points in metres from the Earth's centre."""
    east, north = np.radians(degrees).T
    eccentricity_squared = _FLATTENING * (2 - _FLATTENING)
    normal = _RADIUS / np.sqrt(1 - eccentricity_squared * np.sin(north) ** 2)
    from_axis, height = normal * np.cos(north), normal * (1 - eccentricity_squared) * np.sin(north)
    return np.column_stack([from_axis * np.cos(east), from_axis * np.sin(east), height])


def _centroids(shapes: Shapes) -> Floats:
    import pyproj
    import shapely

    middles = shapely.bounds(shapely.centroid(shapes.polygons))[:, :2]
    if on_earth(shapes):
        try:
            move = pyproj.Transformer.from_crs(shapes.crs, "OGC:CRS84", always_xy=True).transform
            middles = np.column_stack(move(*middles.T.tolist()))
        except pyproj.exceptions.ProjError:
            raise InputError(
                "The shapes' coordinates can't be turned into longitudes and latitudes. Save them in another "
                "coordinate system, or give a table with `travel=`."
            ) from None
    middles[~(np.abs(middles) < _FARTHEST).all(axis=1)] = np.nan
    return earth_centred(middles) if on_earth(shapes) else np.column_stack([middles, np.zeros(len(middles))])
