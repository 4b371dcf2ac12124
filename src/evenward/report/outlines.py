"""The districts' outlines, and what a GIS is told of each."""

import re
from typing import Any

import shapely

from evenward.errors import InputError, some, warn
from evenward.report.districts import yes_or_no
from evenward.report.maps.geometry import dissolve
from evenward.report.report import Report
from evenward.report.words import natural_order


def outlines_of(report: Report) -> tuple[list[tuple[str, list[Any]]], Any]:
    """Return the columns and the shapes of the districts, in their names' order.

    PlanScore orders districts by a column that runs from 1, so `Number` does that if `District` doesn't.
    """
    checked, withheld = report.checked, report.presentation.withheld(report.checked)
    region, plan = checked.region, checked.plan
    assert region.shapes
    shapes = dissolve(region.shapes.polygons, plan.labels, len(plan.names), exact=True)
    order = [at for at in natural_order(plan.names) if shapely.area(shapes[at]) > 0]
    if not order:
        raise InputError(
            "The plan has no district with a shape, so it has no outlines. Leave out `outlines=`."
        )
    if lacking := [name for at, name in enumerate(plan.names) if not shapely.area(shapes[at]) > 0]:
        warn(f"The outlines leave out {some(lacking)}, whose units have no shapes.")
    rows, numbers = [checked.rows[at] for at in order], list(range(1, len(order) + 1))
    names: list[Any] = [str(row["district"]) for row in rows]
    if all(re.fullmatch("0|[1-9][0-9]{0,8}", name) for name in names):
        names = list(map(int, names))
    counted = [{"counts": {}} if withheld[at] else checked.rows[at] for at in order]
    columns = [
        ("District", names),
        *[("Number", numbers)] * (names != numbers),
        ("Population", [row.get("population") for row in counted]),
        ("Capacity", [row.get("size") if "load" in row else None for row in rows]),
        ("Load", [row.get("load") for row in counted]),
        *((group, [row["counts"].get(group) for row in counted]) for group in region.groups),
        ("Balanced", yes_or_no([row["balanced"] for row in rows])),
    ]
    return [(title, values) for title, values in columns if set(values) != {None}], shapes[order]
