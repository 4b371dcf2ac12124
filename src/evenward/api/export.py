"""Write a judged plan in the format that a path's extension names."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from evenward.errors import InputError
from evenward.io.containers.files import PathLike
from evenward.io.outputs import regions
from evenward.io.outputs.atomic import extension, write_json, write_text, write_whole
from evenward.io.outputs.spreadsheets import csv_text
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.report.comparison import Comparison
from evenward.report.districts import table_columns
from evenward.report.zones.tables import file_columns
from evenward.report.zones.zoning import zoning_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from evenward.report.maps.scene import Scene

EXTENSIONS = (".csv", ".json", ".geojson", ".gpkg", ".parquet", ".png", ".svg", ".html")


@dataclass(frozen=True, eq=False)
class Pictures:
    """A plan's figure and page, which share the work on its shapes."""

    checked: CheckedPlan
    comparison: Comparison | None

    @cached_property
    def scene(self) -> "Scene | None":
        if not self.checked.region.shapes:
            return None
        from evenward.report.maps.geometry import has_shapes
        from evenward.report.maps.scene import Scene

        return Scene(self.checked, self.comparison) if has_shapes(self.checked.region.shapes) else None

    def figure(self, facts: Mapping[str, Any]) -> "Figure":
        from evenward.report.figure import plan_figure

        return plan_figure(self.checked, self.comparison, self.scene, facts)

    def page(self, facts: Mapping[str, Any], command: str | None) -> str:
        from evenward.report.page import page

        return page(self.checked, self.comparison, self.scene, facts, command)


def require_shapes(region: Region, path: PathLike) -> None:
    if extension(path, EXTENSIONS) in (".geojson", ".gpkg") and not region.shapes:
        raise InputError(
            f"{path} needs the units' shapes. Give them with `polygons=`, or write .csv or .parquet."
        )


def write_plan(pictures: Pictures, facts: Mapping[str, Any], path: PathLike, command: str | None) -> None:
    checked, region, suffix = pictures.checked, pictures.checked.region, extension(path, EXTENSIONS)
    require_shapes(region, path)
    if suffix in (".csv", ".json"):
        assignment = {str(unit): label for unit, label in checked.assignment().items()}
        if suffix == ".csv":
            write_text(path, csv_text([(region.id_column, "District"), *assignment.items()]))
        else:
            write_json(
                path,
                {**facts, "id": region.id_column, "groups": list(region.groups), "assignment": assignment},
            )
    elif suffix in (".png", ".svg"):
        write_figure(pictures.figure(facts), path, suffix)
    elif suffix == ".html":
        write_text(path, pictures.page(facts, command))
    else:
        from evenward.io.outputs.layers import write_layer

        write_layer(region, checked.plan, path)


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
    table = file_columns(zoning, changes) if zoning else table_columns(checked.rows, changes)
    columns = [[column.title, *column.values] for column in table]
    write_text(path, csv_text(zip(*columns, strict=True)))


def write_graph(region: Region, path: PathLike) -> None:
    extension(path, [".json"])
    regions.write_graph(region, path)
