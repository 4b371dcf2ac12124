"""Describe what a file holds, and suggest a command to start from."""

import os
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from evenward.errors import InputError, InputWarning, LayerError, shorten
from evenward.io.containers.files import local_file
from evenward.io.formats import FORMAT
from evenward.io.opening import layers_in, open_units, shapes_in
from evenward.io.reading import read
from evenward.io.tables.attributes import TableAttributes
from evenward.io.tables.counts import NumberFormat, any_number, read_counts
from evenward.io.tables.headers import OVER
from evenward.io.tables.ids import as_text, named_like_an_id
from evenward.io.tables.table import Table
from evenward.io.text import blank, plain
from evenward.model.numbers import unscaled
from evenward.report.inspection import starting_command

#: Names of columns that hold everyone, from the surest to the least sure.
_POPULATIONS = (
    r"tot(al)?_?pop(ulation)?_?\d*|p0010001|p1_001n",
    r"t_\d\d_cens[._]total",
    r"pop(ulation)?_?\d*",
)
#: How the names of two parties' columns differ.
_RIVALS = (("dem", "rep"), (r"(?<=\d)d$", "r"))
#: A column that is known by these is a code or a measure, whatever its cells look like.
_NO_COUNT = re.compile(
    r".*(fp|ce)(\d\d)?|state|county|tract|year|(shape_)?(area|leng(th)?)|a(land|water)\d*|.*(lat|lon)\d*|label[xy]"
    r"|(.*[\W_])?(lat(itude)?|long?(itude)?|lng|easting|northing|area|perim(eter)?|zip)([\W_\d].*)?"
    r"|.+[\W_][xy]|[xy][\W_]?coord.*|.*%.*|(.*[\W_])?(pct|percent(age)?|share|rate|density|median|mean)([\W_].*)?"
)


def inspect_file(path: str, options: dict[str, str]) -> dict[str, Any]:
    """Return the facts about a file that `inspect` prints.

    `options` are keywords of `read`. What is wrong with the file is listed as trouble, and not raised.
    """
    local_file(path)
    facts: dict[str, Any] = {
        "format": FORMAT,
        "file": path,
        "layers": [],
        "rows": None,
        "columns": [],
        "ids": [],
    }
    facts |= dict.fromkeys(("id", "units", "edges", "pieces", "shapes", "groups", "population", "command"))
    errors = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            _describe(path, options, facts)
        except InputError as error:
            if facts["rows"] is None and not isinstance(error, LayerError):
                raise
            errors.append(str(error))
        facts["layers"] = layers_in(path)
    warned = [str(warning.message) for warning in caught if warning.category is InputWarning]
    return facts | {"trouble": list(dict.fromkeys([*warned, *errors]))}


def _describe(path: str, options: dict[str, str], facts: dict[str, Any]) -> None:
    source = open_units(
        path,
        [options["id"]] if "id" in options else [],
        None if "polygons" in options else options.get("layer"),
    )
    table, options = source.table, dict(options)
    facts["rows"], facts["columns"] = len(table.places), described_columns(table)
    facts["ids"] = [
        column["name"]
        for column in facts["columns"]
        if column["distinct"] == len(table.places) and column["total"] is None
    ]
    facts["shapes"] = bool(source.shapes or "polygons" in options or shapes_in(table, anywhere=True))
    counts = {column["name"]: column for column in facts["columns"] if column["total"]}
    facts["population"] = likely_population(list(counts))
    groups = facts["groups"] = two_groups(
        [name for name in counts if name != facts["population"]] or list(counts)
    )
    if not groups:
        raise InputError(
            f"{path} has no two columns of counts. Add them with `join=`. If a column's cells name the "
            "groups, give those to `groups=`."
        )
    linked = facts["shapes"] or source.links or "adjacency" in options
    if not linked and os.path.isfile(beside := Path(path).with_suffix(".json")) and beside != Path(path):
        options["adjacency"], linked = str(beside), True
    blanks = {"missing": "zero"} if any(counts[name]["blank"] for name in groups) else {}
    listed = ",".join(
        '"{}"'.format(name.replace('"', '""')) if {",", '"'} & {*name} else name for name in groups
    )

    keywords: dict[str, Any] = options | blanks
    region = read(path, groups=groups, complete=not linked, **keywords)
    facts |= {"id": region.id_column, "units": region.units}
    assert isinstance(region.columns, TableAttributes)
    if region.units != len(table.places):  # Totals would count twice.
        facts["columns"] = described_columns(region.columns.table)
    named = {"id": region.id_column} if table.has(region.id_column) else {}
    facts["command"] = starting_command(
        path, options | named | {"groups": listed} | blanks, linked=bool(linked), shapes=facts["shapes"]
    )
    if not linked:
        raise InputError(
            f"{path} does not say who neighbours whom. For a map, give `adjacency=` or `polygons=` in place "
            "of `complete=True`."
        )
    sizes = np.bincount(region.graph.pieces())
    facts |= {"edges": region.edges, "pieces": sorted(sizes[sizes > 0].tolist(), reverse=True)}


def likely_population(counts: list[str]) -> str | None:
    """Return the one of these columns whose name says that it holds everyone."""
    found = ([name for name in counts if re.fullmatch(pattern, plain(name))] for pattern in _POPULATIONS)
    return next((max(names) for names in found if names), None)


def described_columns(table: Table) -> list[dict[str, Any]]:
    described = []
    for column, name in enumerate(table.names):
        cells = table.cells(column)
        texts = [as_text(cell) for cell in cells if not blank(cell)]
        description: dict[str, Any] = {
            "name": name,
            "total": None,
            "blank": len(cells) - len(texts),
            "distinct": len(set(texts)),
            "example": shorten(texts[0]) if texts else None,
        }
        coded = (
            named_like_an_id(name)
            or _NO_COUNT.fullmatch(plain(name))
            or any(re.match(r"0\d", text) for text in texts)
        )
        if texts and not coded and any_number(texts[-1]) is not None:
            try:
                values, scale = read_counts(table, [column], table.places, NumberFormat(blank_is_zero=True))
                description["total"] = unscaled(int(values.sum()), scale)
            except InputError as error:
                description["problem"] = str(error)
        described += [description] if name else []
    return described


def two_groups(names: list[str]) -> list[str]:
    """Choose the groups: two parties if there are any, and otherwise the first two counts."""
    # Parts of a total come late, and last what may be a point's coordinates.
    names = sorted(names, key=lambda name: (plain(name) in ("x", "y"), OVER in name))
    return two_parties(names) or (names[:2] if len(names) > 1 else [])


def two_parties(names: list[str]) -> list[str]:
    """Return the first two columns whose names say that they are rival parties' votes, or none."""
    by_plain = {plain(name): name for name in names}
    for one, other in _RIVALS:
        for plain_name, name in by_plain.items():
            if (rival := re.sub(one, other, plain_name)) != plain_name and rival in by_plain:
                return [name, by_plain[rival]]
    return []
