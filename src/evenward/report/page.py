"""One HTML file that holds all it needs. Users' text reaches it only escaped, or as JSON data."""

import json
from base64 import b64encode
from collections.abc import Mapping
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from evenward.report import summary
from evenward.report.checked_plan import CheckedPlan
from evenward.report.colours import GROUPS, INK, LEAN, MUTED, unit_colours
from evenward.report.districts import table_columns
from evenward.report.figure import render, share_figure
from evenward.report.geometry import Canvas, Rings, has_shapes

#: Coordinates are whole numbers on a grid this fine, and shapes are simplified to about this many points.
_GRID, _MOST_POINTS = 200_000, 600_000


def page(checked: CheckedPlan, facts: Mapping[str, Any], command: str | None) -> str:
    assets = files("evenward.report") / "assets"
    script = "\n".join((assets / name).read_text("utf-8") for name in ("map.js", "table.js"))
    columns = [
        column for column in table_columns(checked.rows) if column.title != "Faults" or any(column.values)
    ]
    data = {
        "map": _map_data(checked) if has_shapes(checked.region.shapes) else None,
        "columns": [
            {"title": own.title, "values": own.values, "texts": list(map(own.text, own.values))}
            for own in columns
        ],
    }
    if "status" in facts:
        verdict = summary.bound_line(facts)
    else:
        verdict = (
            "The plan keeps the rules."
            if facts["valid"]
            else f"The plan is not valid. {' '.join(facts['faults'][:5])}"
        )
    call = ", ".join(f"{name}={value!r}" for name, value in facts["rules"].items())
    return Template((assets / "page.html").read_text("utf-8")).substitute(
        headline=escape(summary.headline(facts)),
        verdict=escape(verdict),
        details=escape("\n".join(summary.details(facts))),
        command=escape(
            command or f"evenward.{'solve(region' if 'status' in facts else 'check(region, plan'}, {call})"
        ),
        legend=_legend(checked),
        shares=b64encode(render(share_figure(checked), "png")).decode(),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _map_data(checked: CheckedPlan) -> dict[str, Any]:
    region = checked.region
    assert region.shapes is not None
    canvas, tolerance = Canvas(region.shapes), 1 / _GRID
    while (
        len((units := canvas.rings(region.shapes.polygons, tolerance)).points)
        > max(_MOST_POINTS, 8 * region.units)
        and tolerance < 1e-3
    ):
        tolerance *= 3
    channels = np.rint(unit_colours(checked) * 255).astype(np.int64)
    return {
        "width": canvas.width * _GRID,
        "height": canvas.height * _GRID,
        "units": _encode(units, canvas),
        "outlines": _encode(canvas.rings(checked.outlines, tolerance), canvas),
        "colours": (channels @ [1 << 16, 1 << 8, 1]).tolist(),
        "ids": [str(unit) for unit in region.ids],
        "labels": checked.plan.labels.tolist(),
        "groups": region.groups,
        "counts": [
            [round(region.number(count), 2) for count in column] for column in region.counts.T.tolist()
        ],
        "ink": INK,
    }


def _encode(rings: Rings, canvas: Canvas) -> dict[str, list[int]]:
    """Steps from point to point are short numbers. A screen's y runs down."""
    points = np.rint(([0, canvas.height] + rings.points * [1, -1]) * _GRID).astype(np.int64)
    steps = np.diff(points, axis=0, prepend=[[0, 0]])
    return {
        "rings": np.diff(rings.shapes).tolist(),
        "points": np.diff(rings.starts).tolist(),
        "steps": steps.ravel().tolist(),
    }


def _legend(checked: CheckedPlan) -> str:
    def key(background: str, text: str) -> str:
        return f'<span><i style="background:{background}"></i> {escape(text)}</span>'

    groups = checked.region.groups
    if len(groups) == 2:
        ramp = ",".join(to_hex(LEAN(step)) for step in np.linspace(0, 1, 5))
        bar = f'<i style="width:9em;background:linear-gradient(90deg,{ramp})"></i>'
        lean = f"<span>all {escape(groups[1])} {bar} all {escape(groups[0])}</span>"
    else:
        lean = "".join(
            key(GROUPS[place % len(GROUPS)], f"mostly {group}") for place, group in enumerate(groups)
        )
    outside = "in an unbalanced district" if checked.problem.districts else "not covered"
    return lean + key(MUTED, outside) + key(f"white;outline:1.5px solid {INK}", "district")
