"""Tables of travel costs from units to sites."""

import csv
import gzip
from typing import Any

import numpy as np

from evenward.model.arrays import offsets
from evenward.model.constraints.sites import Sites
from evenward.model.region import Region
from evenward.model.travel_costs import CostTable


def read_travel(region: Region, given: Any, sites: Sites) -> CostTable:
    with (gzip.open if str(given).endswith(".gz") else open)(given, "rt", newline="") as file:
        (_, *titles), *rows = csv.reader(file)
    index = {str(unit): at for at, unit in enumerate(region.ids)}
    names = (*sites.fixed.names, *(title for title in titles if title not in sites.fixed.names))
    table = np.full((region.units, len(titles)), -1, np.int64)
    for unit, *cells in rows:
        table[index[unit]] = [int(cell or -1) for cell in cells]
    table = table[:, [titles.index(name) for name in names]].T
    listed = table >= 0
    units = np.nonzero(listed)[1].astype(np.int32)
    return CostTable(names, 1, region.units, offsets(listed.sum(axis=1)), units, table[listed], str(given))
