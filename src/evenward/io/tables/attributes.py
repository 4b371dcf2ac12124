"""A table's other columns, for the rules that name one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np

from evenward.io.tables.counts import NumberFormat, read_counts
from evenward.io.tables.ids import as_text
from evenward.io.tables.table import Table
from evenward.io.text import blank, plain
from evenward.model.attributes import Amounts, Categories

#: A number with a leading zero is a code, and stays text.
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")


@dataclass(frozen=True)
class TableAttributes:
    table: Table
    ids: Sequence[object]
    number_format: NumberFormat

    def amounts(self, name: str, asker: str) -> Amounts:
        column = self.table.find(name, asker)
        values, scale = read_counts(self.table, [column], self.ids, self.number_format)
        return Amounts(self.table.names[column], values[:, 0], scale)

    def categories(self, name: str, asker: str) -> Categories:
        column = self.table.find(name, asker)
        places: dict[str, int] = {}
        codes = [
            -1 if blank(cell) else places.setdefault(as_text(cell), len(places))
            for cell in self.table.cells(column)
        ]
        return Categories(self.table.names[column], np.array(codes, np.int64), list(places))

    def has(self, name: str) -> bool:
        return plain(name) in map(plain, self.table.names)

    def everything(self) -> dict[str, list[Any]]:
        """Every named column, in values that JSON can hold."""
        return {name: _typed(self.table.cells(place)) for place, name in enumerate(self.table.names) if name}


def _typed(cells: list[Any]) -> list[Any]:
    cells = [None if blank(cell) else cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
    if all(isinstance(cell, str) and _NUMBER.fullmatch(cell) for cell in cells if cell is not None):
        return [cell and (float(cell) if "." in cell else int(cell)) for cell in cells]
    plain_values = [
        cell is None or isinstance(cell, int) or (isinstance(cell, float) and isfinite(cell))
        for cell in cells
    ]
    return [cell if fits else str(cell) for cell, fits in zip(cells, plain_values, strict=True)]
