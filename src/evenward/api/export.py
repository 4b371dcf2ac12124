"""Write a judged plan in the format that a path's extension names."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evenward.errors import InputError, warn
from evenward.io.containers.files import PathLike
from evenward.io.outputs import regions
from evenward.io.outputs.atomic import extension, together, write_json, write_text, write_whole
from evenward.io.outputs.spreadsheets import csv_text
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.report.districts import Audience, sorted_by_name
from evenward.report.listings import district_columns
from evenward.report.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXTENSIONS = (".csv", ".json", ".geojson", ".gpkg", ".parquet", ".png", ".svg", ".html", ".pdf", ".xlsx")
OUTLINE_EXTENSIONS = (".geojson", ".gpkg", ".zip")
_OF_ONE_PLAN = (".csv", ".geojson", ".gpkg", ".parquet")


def require_shapes(region: Region, path: PathLike) -> None:
    if extension(path, EXTENSIONS) in (".geojson", ".gpkg") and not region.shapes:
        raise InputError(
            f"{path} needs the units' shapes. Give them with `polygons=`, or write .csv or .parquet."
        )


def require_shapes_for_outlines(region: Region, path: PathLike) -> None:
    extension(path, OUTLINE_EXTENSIONS)
    if not region.shapes:
        raise InputError(f"The outlines in {path} need the units' shapes. Give them with `polygons=`.")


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


def write_plan(report: Report, path: PathLike) -> None:
    """Write the plan alone, as a table or a layer."""
    checked = report.checked
    require_shapes(checked.region, path)
    if extension(path, _OF_ONE_PLAN) == ".csv":
        write_text(path, csv_text([(checked.region.id_column, "District"), *_by_id(checked).items()]))
    else:
        from evenward.io.outputs.layers import write_layer

        earlier = {"Earlier": report.earlier.plan} if report.earlier else {}
        write_layer(checked.region, checked.plan, earlier, path)


def write_outlines(report: Report, path: PathLike) -> None:
    from evenward.io.outputs import layers
    from evenward.report.outlines import outlines_of

    require_shapes_for_outlines(report.checked.region, path)
    assert report.checked.region.shapes
    layers.write_outlines(*outlines_of(report), report.checked.region.shapes.crs, path)


def write_report(report: Report, record: Mapping[str, Any], path: PathLike, command: str | None) -> None:
    """Write a file that holds every plan. The JSON has this `record` of the job."""
    suffix = extension(path, EXTENSIONS)
    if suffix == ".json":
        best, *others = (_with_plan(one.checked, {**one.facts, **record}) for _, one in report.proposals)
        write_json(path, best | ({"alternatives": others} if others else {}))
    elif suffix == ".html":
        from evenward.report.page import page

        write_text(path, page(report, command))
    elif suffix == ".xlsx":
        from evenward.report.workbook import workbook

        write_whole(path, lambda draft: draft.write_bytes(workbook(report)))
    elif suffix == ".pdf":
        from evenward.report.printed import printed_report

        write_whole(path, lambda draft: draft.write_bytes(printed_report(report)))
    else:
        from evenward.report.figure import plan_figure

        write_figure(plan_figure(report), path, suffix)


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


def write_district_table(report: Report, path: PathLike) -> None:
    extension(path, [".csv"])
    table = sorted_by_name(district_columns(report, Audience.FILE))
    columns = [[column.title, *column.values] for column in table]
    write_text(path, csv_text(zip(*columns, strict=True)))


def write_graph(region: Region, path: PathLike) -> None:
    extension(path, [".json"])
    regions.write_graph(region, path)
