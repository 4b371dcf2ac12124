"""A table's other columns, for the rules that name one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np

from evenward.errors import InputError, shorten, some, warn
from evenward.io.tables.counts import NumberFormat, read_counts
from evenward.io.tables.ids import as_text
from evenward.io.tables.table import Table, Uncalculated, unmerged
from evenward.io.tables.water import marked_as_water
from evenward.io.text import blank, names_nothing, plain
from evenward.model.arrays import Bools
from evenward.model.attributes import Amounts, Categories

#: A number with a leading zero is a code, and stays text.
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
#: The lengths of the census codes of a county, a tract or a precinct, and a block.
_CENSUS_LENGTHS = (5, 11, 15)
#: What the land outside any town is called.
_NO_TOWN = re.compile(r"unincorporated( area)?|not in a place|no place")


@dataclass(frozen=True)
class TableAttributes:
    table: Table
    ids: Sequence[object]
    number_format: NumberFormat
    id_column: str
    from_graph: bool = False

    def amounts(self, name: str, asker: str) -> Amounts:
        column = self.table.find(name, asker)
        values, scale = read_counts(self.table, [column], self.ids, self.number_format)
        return Amounts(self.table.names[column], values[:, 0], scale)

    def table_of(self, names: list[str], asker: str) -> tuple[list[str], Amounts]:
        columns = [self.table.find(name, asker) for name in names]
        titles = [self.table.names[column] for column in columns]
        return titles, Amounts(
            ",".join(titles), *read_counts(self.table, columns, self.ids, self.number_format)
        )

    def categories(self, name: str, asker: str, *, places: bool = True) -> Categories:
        """Return the named column as categories.

        COL:N is the first N characters of COL, unless a column has that very name.

        If they are `places`, words such as NA name none.
        """
        prefix = None if self.has(name) else re.fullmatch(r"(.+):(\d{1,4})", str(name))
        column = self.table.find(prefix[1] if prefix else name, asker)
        title = self.table.names[column]
        # The ids may have got back zeros that their cells have lost.
        cells = self.ids if title == self.id_column else list(map(unmerged, self.table.cells(column)))
        self.table.require_calculated(cells)
        texts = [None if blank(cell) else as_text(cell) for cell in cells]
        if places and title != self.id_column:
            texts = self._without_no_place(texts, title)
        if prefix:
            title, texts = f"{title}:{prefix[2]}", self._prefixes(texts, title, int(prefix[2]), asker)
        names: dict[str, int] = {}
        codes = [-1 if text is None else names.setdefault(text, len(names)) for text in texts]
        if prefix and len(names) == 1:
            warn(f"{shorten(title)} is '{some(list(names))}' for every unit, so it names only one place.")
        return Categories(title, np.array(codes, np.int64), list(names))

    def water(self) -> Bools:
        return marked_as_water(self.table, self.ids)

    def _without_no_place(self, texts: list[str | None], title: str) -> list[str | None]:
        """Return the texts with None for the words, such as NA, that name no place.

        Among other codes of two capitals, NA is one too, such as Namibia's.
        """
        names = {text for text in texts if text}
        absent = {name for name in names if names_nothing(name) or _NO_TOWN.fullmatch(plain(name))}
        if len(names) > 1 and all(re.fullmatch("[A-Z]{2}", name) for name in names):
            absent -= {"NA"}
        if absent:
            warn(f"{self.table.source}: in {shorten(title)}, read {some(sorted(absent))} as in no place.")
        return [None if text in absent else text for text in texts]

    def _prefixes(self, texts: list[str | None], title: str, length: int, asker: str) -> list[str | None]:
        if not length:
            raise InputError(
                f"{asker} asks for the first 0 characters of {shorten(title)}. Ask for 1 or more."
            )
        with_zero = {len(text) for text in texts if text and text.startswith("0")}
        lengths = {len(text) for text in texts if text}
        digits = all(text.isdigit() for text in texts if text)
        if digits and not with_zero and len(lengths) == 1 and min(lengths) + 1 in _CENSUS_LENGTHS:
            warn(
                f"Every {shorten(title)} has {min(lengths)} digits, one fewer than a census code. If they "
                f"lost a leading zero, {asker} takes the wrong characters. Restore it."
            )
        for row, text in enumerate(texts):
            lost_zero = text and len(lengths) == 2 and text.isdigit() and {len(text) + 1} == with_zero
            if text and (len(text) < length or lost_zero):
                raise InputError(
                    f"{self.table.where(row)}: {shorten(title)} is '{shorten(text)}', which is too short for "
                    f"{asker} to take its first {length} characters. Restore any leading zero that it lost."
                )
        return [text and text[:length] for text in texts]

    def has(self, name: str) -> bool:
        return self.table.has(name)

    def everything(self) -> dict[str, list[Any]]:
        """Return every named column, in values that JSON can hold."""
        return {name: _typed(self.table.cells(place)) for place, name in enumerate(self.table.names) if name}


def _typed(cells: list[Any]) -> list[Any]:
    cells = [
        None
        if blank(cell) or isinstance(cell, Uncalculated)
        else cell.item()
        if isinstance(cell, np.generic)
        else cell
        for cell in cells
    ]
    if all(isinstance(cell, str) and _NUMBER.fullmatch(cell) for cell in cells if cell is not None):
        return [cell and (float(cell) if "." in cell else int(cell)) for cell in cells]
    plain_values = [
        cell is None or isinstance(cell, int) or (isinstance(cell, float) and isfinite(cell))
        for cell in cells
    ]
    return [cell if fits else str(cell) for cell, fits in zip(cells, plain_values, strict=True)]
