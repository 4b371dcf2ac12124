"""The units' areas and shared borders, from which any district's Polsby-Popper score follows."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from evenward.model.arrays import Floats, Ints
from evenward.model.attributes import UnitColumn

#: The columns of `Borders.values`.
AREA, PERIMETER = range(2)


@dataclass(frozen=True, eq=False)
class Borders(UnitColumn):
    """Each unit's area and perimeter, and the borders that units share.

    The two units in each row of `pairs` share a border of that row's length.

    All are whole numbers whose sums floats hold exactly, so a district's score is the same however it was
    added up. `factor` is 4π in those units. An area of 1 is `unit_of_area` in the plane of the shapes.
    """

    pairs: Ints
    lengths: Ints
    factor: float
    unit_of_area: float

    def take(self, units: Ints) -> Self:
        place = np.full(len(self.values), -1)
        place[units] = np.arange(len(units))
        kept = (place[self.pairs] >= 0).all(axis=1)
        return replace(
            self, values=self.values[units], pairs=place[self.pairs[kept]], lengths=self.lengths[kept]
        )

    def sums(self, labels: Ints, districts: int) -> Floats:
        """Return each district's area and perimeter. A label under 0 is no district."""
        inside, (one, other) = labels >= 0, labels[self.pairs].T
        columns = [np.bincount(labels[inside], column[inside], districts) for column in self.values.T]
        sums = np.column_stack(columns).astype(np.float64)
        within = (one == other) & (one >= 0)
        sums[:, PERIMETER] -= 2 * np.bincount(one[within], self.lengths[within], districts)
        return sums

    def polsby_popper(self, labels: Ints, districts: int) -> list[float | None]:
        """Return each district's score, which is 4π × area / perimeter².

        It is 1 for a circle, and None for a district with no shape.
        """
        return [
            self.factor * area / (perimeter * perimeter) if perimeter else None
            for area, perimeter in self.sums(labels, districts).tolist()
        ]
