"""Where the districts of a whole plan may lie."""

from typing import NamedTuple

from evenward.model.arrays import Bools, Ints


class Placement(NamedTuple):
    """Each unit's connected component (`island`), and each district's (`island_of`).

    `site` is the district that a unit must lie in, or −1. A `closed` district takes no other unit, and is
    an island of its own.
    """

    island: Ints
    island_of: Ints
    site: Ints
    closed: Bools
