"""Each site's load against its limits, before and after, as the figure and the page both chart it."""

from typing import NamedTuple

from evenward.errors import shorten
from evenward.model.constraints.population import Population
from evenward.report.words import natural_order, tags
from evenward.report.zones.tables import name_of
from evenward.report.zones.zoning import Zoning

#: The axis goes no further, so that one site far over its capacity does not squeeze the rest.
_FURTHEST = 2.5


class LoadLine(NamedTuple):
    """One site's line in the chart. Its `tag` is its label on the map, if that is not its name."""

    district: int
    tag: str
    name: str
    load: float | None
    before: float | None
    forecasts: list[float]
    marked: bool


class LoadChart(NamedTuple):
    """The lines, the loads at the ends of the axis and of the allowed band, and the words of the legend."""

    lines: list[LoadLine]
    span: tuple[float, float]
    band: tuple[float, float]
    band_label: str
    marked_label: str
    forecast_label: str

    def place(self, load: float) -> float:
        """Return how far along the axis a load is, from 0 to 1."""
        return min(1.0, max(0.0, (load - self.span[0]) / (self.span[1] - self.span[0])))

    def ticks(self, most: int) -> list[float]:
        low, high = self.span
        step = next((step for step in (5, 10, 20, 25, 50) if 100 * (high - low) / step <= most), 100)
        return [tick / 100 for tick in range(0, int(100 * high) + 1, step) if tick >= 100 * low]


def load_chart(zoning: Zoning) -> LoadChart:
    """Return the chart. A site is marked if it breaks a limit on loads; or with none, is over capacity."""
    limits, (least, most) = zoning.problem.the(Population).loads, zoning.allowed_loads
    floor, ceiling = float(limits.get("min_load", 0)), float(limits.get("max_load", 1))
    short, lines = tags(zoning.checked.plan.names), []
    for at, row in enumerate(zoning.rows):
        load, tag = row.get("load"), short[at] if at < len(short) else ""
        lines.append(
            LoadLine(
                at,
                "" if tag == shorten(row["district"]) else tag,
                name_of(row),
                load,
                row.get("load_before") if row.get("load_before") != load else None,
                [forecast for forecast in row.get("also_load", {}).values() if forecast is not None],
                load is not None and not floor <= load <= ceiling,
            )
        )
    lines = [lines[at] for at in natural_order([line.name for line in lines])]
    loads = [load for line in lines for load in (line.load, line.before, *line.forecasts) if load is not None]
    loads += [1.0, *(end for end in (least, most) if end)]
    low, high = min(loads), min(max(loads), _FURTHEST)
    margin = max(0.02, 0.05 * (high - low))
    span = (low - margin, high + margin)
    forecasts = list(map(zoning.words.column, zoning.rows[0].get("also_load", ())))
    return LoadChart(
        lines,
        span,
        (least or span[0], span[1] if most is None else most),
        "Allowed" if limits else "Within the tolerance",
        "Outside the limits" if "max_load" in limits else "Over capacity" + ", or too empty" * bool(limits),
        f"In {forecasts[0]}" if len(forecasts) == 1 else "In the forecasts",
    )
