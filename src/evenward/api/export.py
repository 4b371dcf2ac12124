"""Write a judged plan in the format that a path's extension names."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evenward.errors import InputError, warn
from evenward.io.containers.files import PathLike
from evenward.io.outputs import regions
from evenward.io.outputs.atomic import extension, together, write_json, write_text, write_whole
from evenward.io.outputs.spreadsheets import csv_text
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.report.districts import file_table
from evenward.report.lineup import Lineup
from evenward.report.zones.tables import file_columns
from evenward.report.zones.zoning import zoning_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from evenward.report.maps.scene import Scene

EXTENSIONS = (".csv", ".json", ".geojson", ".gpkg", ".parquet", ".png", ".svg", ".html")
_OF_ONE_PLAN = (".csv", ".geojson", ".gpkg", ".parquet")


@dataclass(frozen=True, eq=False)
class Pictures:
    """The figure and the page of some plans, which share the work on their shapes."""

    lineup: Lineup

    @cached_property
    def scene(self) -> "Scene | None":
        shapes = self.lineup.first.region.shapes
        if not shapes:
            return None
        from evenward.report.maps.geometry import has_shapes
        from evenward.report.maps.scene import Scene

        return Scene(self.lineup) if has_shapes(shapes) else None

    def figure(self, facts: Mapping[str, Any]) -> "Figure":
        from evenward.report.figure import plan_figure

        return plan_figure(self.lineup, self.scene, facts)

    def page(self, facts: Mapping[str, Any], command: str | None) -> str:
        from evenward.report.page import page

        return page(self.lineup, self.scene, facts, command)


def require_shapes(region: Region, path: PathLike) -> None:
    if extension(path, EXTENSIONS) in (".geojson", ".gpkg") and not region.shapes:
        raise InputError(
            f"{path} needs the units' shapes. Give them with `polygons=`, or write .csv or .parquet."
        )


def holds_one_plan(path: PathLike) -> bool:
    return extension(path, EXTENSIONS) in _OF_ONE_PLAN


def numbered(path: PathLike, label: object) -> Path:
    """Return the path with a label before its extension, as plan-1.csv."""
    named = Path(path)
    return named.parent / f"{named.stem}-{label}{named.suffix}"


def write_each(writers: Sequence[Callable[[PathLike], None]], path: PathLike) -> None:
    """Write numbered files, all or none. Warn if one with the next number is left from an earlier run."""
    with together():
        for number, write in enumerate(writers, 1):
            write(numbered(path, number))
    if (older := numbered(path, len(writers) + 1)).exists():
        warn(f"{older} was there before, and is none of these plans.")


def write_plan(checked: CheckedPlan, path: PathLike) -> None:
    """Write the plan alone, as a table or a layer."""
    require_shapes(checked.region, path)
    if extension(path, _OF_ONE_PLAN) == ".csv":
        write_text(path, csv_text([(checked.region.id_column, "District"), *_by_id(checked).items()]))
    else:
        from evenward.io.outputs.layers import write_layer

        write_layer(checked.region, checked.plan, path)


def write_report(pictures: Pictures, facts: Mapping[str, Any], path: PathLike, command: str | None) -> None:
    """Write the JSON, the figure or the page, each of which holds every plan."""
    suffix = extension(path, EXTENSIONS)
    if suffix == ".json":
        best, *others = map(_with_plan, pictures.lineup.plans, [facts, *(facts.get("alternatives") or ())])
        write_json(path, best | ({"alternatives": others} if others else {}))
    elif suffix == ".html":
        write_text(path, pictures.page(facts, command))
    else:
        write_figure(pictures.figure(facts), path, suffix)


def _by_id(checked: CheckedPlan) -> dict[str, Any]:
    return {str(unit): label for unit, label in checked.assignment().items()}


def _with_plan(checked: CheckedPlan, facts: Mapping[str, Any]) -> dict[str, Any]:
    region = checked.region
    return {**facts, "id": region.id_column, "groups": list(region.groups), "assignment": _by_id(checked)}


def write_figure(figure: "Figure", path: PathLike, suffix: str) -> None:
    from evenward.report.sheet import render

    write_whole(path, lambda draft: draft.write_bytes(render(figure, suffix[1:])))


def notebook_html(summary: str, figure: "Figure") -> str:
    """Return HTML with the first lines of a summary, the figure, and then the rest."""
    from base64 import b64encode
    from html import escape

    from evenward.report.sheet import render

    first, _, rest = map(escape, summary.partition("\n\n"))
    image = f'src="data:image/png;base64,{b64encode(render(figure, "png", dpi=130)).decode()}"'
    picture = f'<img alt="The figure" style="max-width:100%" {image}>'
    return f'<pre>{first}</pre>{picture}<pre style="overflow-x:auto">{rest}</pre>'


def write_district_table(checked: CheckedPlan, changes: dict[str, Any] | None, path: PathLike) -> None:
    extension(path, [".csv"])
    zoning = zoning_of(checked)
    table = file_columns(zoning, changes) if zoning else file_table(checked, changes)
    columns = [[column.title, *column.values] for column in table]
    write_text(path, csv_text(zip(*columns, strict=True)))


def write_graph(region: Region, path: PathLike) -> None:
    extension(path, [".json"])
    regions.write_graph(region, path)
