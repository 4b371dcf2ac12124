"""Write a judged plan in the format that a path's extension names."""

from collections.abc import Mapping
from typing import Any

from evenward.errors import InputError
from evenward.io.containers.files import PathLike
from evenward.io.outputs import regions
from evenward.io.outputs.atomic import extension, write_json, write_text, write_whole
from evenward.io.outputs.spreadsheets import csv_text
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.report.districts import table_columns

EXTENSIONS = (".csv", ".json", ".geojson", ".gpkg", ".parquet", ".png", ".svg", ".html")


def require_shapes(region: Region, path: PathLike) -> None:
    if extension(path, EXTENSIONS) in (".geojson", ".gpkg") and not region.shapes:
        raise InputError(
            f"{path} needs the units' shapes. Give them with `polygons=`, or write .csv or .parquet."
        )


def write_plan(checked: CheckedPlan, facts: Mapping[str, Any], path: PathLike, command: str | None) -> None:
    region, suffix = checked.region, extension(path, EXTENSIONS)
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
        from evenward.report.figure import plan_figure, render

        write_whole(path, lambda draft: draft.write_bytes(render(plan_figure(checked, facts), suffix[1:])))
    elif suffix == ".html":
        from evenward.report.page import page

        write_text(path, page(checked, facts, command))
    else:
        from evenward.io.outputs.layers import write_layer

        write_layer(region, checked.plan, path)


def write_district_table(checked: CheckedPlan, path: PathLike) -> None:
    extension(path, [".csv"])
    columns = [[column.title, *column.values] for column in table_columns(checked.rows)]
    write_text(path, csv_text(zip(*columns, strict=True)))


def write_graph(region: Region, path: PathLike) -> None:
    extension(path, [".json"])
    regions.write_graph(region, path)
