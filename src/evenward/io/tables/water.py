"""The units that a file marks as all water."""

import re
from collections.abc import Sequence

import numpy as np

from evenward.io.tables.counts import any_number
from evenward.io.tables.ids import as_text
from evenward.io.tables.table import Table
from evenward.io.text import missing, plain
from evenward.model.arrays import Bools

#: The Census's codes of water: outside any voting district, or in a block whose number starts with 0.
_WATER_ID = re.compile(r"\d{4,5}Z{6}|\d{11}0\d{3}")
_LAND_AREA = re.compile(r"(aland|arealand|land[_ ]?area)(\d\d)?")
_IS_WATER = re.compile(r"(is|all)?[_ ]?water([_ ]?only)?")
_YES, _NO = {"1", "true", "yes", "y"}, {"0", "false", "no", "n"}


def marked_as_water(table: Table, ids: Sequence[object]) -> Bools:
    """Return whether each unit is water: by a yes-or-no column, or else its area of land, or else its id."""
    names = list(map(plain, table.names))
    for cells in (table.cells(at) for at, name in enumerate(names) if _IS_WATER.fullmatch(name)):
        said = ["no" if missing(cell) else plain(as_text(cell)) for cell in cells]
        if set(said) <= _YES | _NO:
            return np.array([word in _YES for word in said])
    for cells in (table.cells(at) for at, name in enumerate(names) if _LAND_AREA.fullmatch(name)):
        return np.array([any_number(cell) == 0 for cell in cells])
    return np.array([type(unit) is str and _WATER_ID.fullmatch(unit) is not None for unit in ids])
