"""What the user chose for the pictures and documents, apart from the plan."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from evenward.model.arrays import Bools
from evenward.report.checked_plan import CheckedPlan


class Overlay(NamedTuple):
    """Shapely geometries to draw over the maps, in the units' coordinates."""

    name: str
    shapes: Any


@dataclass(frozen=True, eq=False)
class Presentation:
    """The `notes` follow the answer. They tell of choices that the rules don't show."""

    title: str = ""
    overlays: tuple[Overlay, ...] = ()
    hide_units: bool = False
    notes: tuple[str, ...] = ()

    def withheld(self, checked: CheckedPlan) -> Bools:
        """Mark the districts whose counts can't be shown, as they are one unit's."""
        return np.asarray((checked.findings.sizes == 1) & self.hide_units)
