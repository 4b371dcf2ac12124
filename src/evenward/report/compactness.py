"""The Reock and convex-hull scores, which say how far a district is spread out."""

import numpy as np
import shapely

from evenward.model.borders import AREA
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.shapes import Shapes


def dispersion_scores(shapes: Shapes, plan: Plan) -> list[dict[str, float | None]]:
    """Return each district's area over that of the least circle around it, and over that of its convex hull.

    Both are None for a district with no shape.
    """
    districts, borders = len(plan.names), shapes.borders
    drawn = np.flatnonzero((plan.labels != UNCOVERED) & ~shapely.is_missing(shapes.polygons))
    drawn = drawn[np.argsort(plan.labels[drawn], kind="stable")]
    whole = np.full(districts, None, object)
    if len(drawn):
        shapely.geometrycollections(shapes.polygons[drawn], indices=plan.labels[drawn], out=whole)
    hulls = shapely.convex_hull(shapely.transform(shapely.convex_hull(whole), shapes.flat))
    areas = borders.sums(plan.labels, districts)[:, AREA] * borders.unit_of_area
    circles = np.pi * shapely.minimum_bounding_radius(hulls) ** 2
    return [
        {"reock": area / circle if area else None, "convex_hull": min(area / hull, 1.0) if area else None}
        for area, circle, hull in zip(
            areas.tolist(), circles.tolist(), shapely.area(hulls).tolist(), strict=True
        )
    ]
