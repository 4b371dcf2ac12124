"""A colour for each district, unlike its neighbours'."""

from collections.abc import Sequence

import numpy as np

from evenward.model.arrays import Ints

#: Each is about 9 darker than the last in CIE lightness, so they differ in grey print and to any eye. The
#: last two are for the rare map, or pair of maps, that the others can't colour.
DISTRICTS = ["#f9f1c8", "#b5d9f0", "#f0ac5c", "#62b39b", "#a87cb9", "#4a78a8", "#8f4e3a", "#3c4a52"]
#: From this one on, hatching must be white to show.
FIRST_DARK = 4
_USUAL, _TRIES = 6, 30


def colours_for(count: int, pairs: Ints, earlier: Sequence[int] = ()) -> Ints:
    """Return a place in DISTRICTS for each district, so that the two of each pair differ.

    It uses as few colours as DSATUR manages with. But if the districts had `earlier` colours, or −1 for none,
    as few as can be change them.
    """
    around: list[set[int]] = [set() for _ in range(count)]
    for one, other in pairs.tolist():
        around[one].add(other)
        around[other].add(one)
    if max(earlier, default=-1) >= 0 and len(earlier) == count and (mended := _mended(around, list(earlier))):
        return np.array(mended)
    random = np.random.default_rng(0)
    for palette in range(_USUAL, len(DISTRICTS) + 1):
        for _ in range(max(1, min(_TRIES, 3000 // max(count, 1)))):
            colours, clashes = _dsatur(around, palette, random)
            if not clashes:
                return colours
    return colours


def _mended(around: list[set[int]], colours: list[int]) -> list[int] | None:
    """Give a free colour to each district that has none or a neighbour's. Return None if that fails."""

    def free_for(district: int, palette: int) -> list[int]:
        taken = {colours[other] for other in around[district]}
        return sorted(set(range(palette)) - taken, key=lambda colour: (colours.count(colour), colour))

    def freed_for(district: int) -> list[int]:
        """Free a colour, by giving another to each neighbour that has it."""
        for colour in range(_USUAL):
            holders = [other for other in sorted(around[district]) if colours[other] == colour]
            if all(set(free_for(other, _USUAL)) - {colour} for other in holders):
                for other in holders:
                    colours[other] = next((one for one in free_for(other, _USUAL) if one != colour), -1)
                return [colour]
        return []

    for district, neighbours in enumerate(around):
        if colours[district] < 0 or colours[district] in {colours[other] for other in neighbours}:
            colours[district] = -1
            free = free_for(district, _USUAL) or freed_for(district) or free_for(district, len(DISTRICTS))
            if not free:
                return None
            colours[district] = free[0]
    return colours if min(colours) >= 0 else None


def _dsatur(around: list[set[int]], palette: int, random: np.random.Generator) -> tuple[Ints, int]:
    """Colour the districts by DSATUR, and return the colours and the number of clashes.

    The district with the fewest colours left goes next, and takes a rare one unlike its neighbours'.
    """
    colours, near, clashes = np.full(len(around), -1), np.zeros((len(around), palette), np.int64), 0
    urgency = (
        np.array([len(neighbours) for neighbours in around]) / (len(around) + 1)
        + random.random(len(around)) / 100
    )
    used = np.zeros(palette)
    for _ in around:
        district = int(np.argmax(urgency))
        alike = np.convolve(near[district], [1, 0, 1], "same") / max(1, len(around[district]))
        # Across a thin neck, a neighbour's neighbour of the same colour would seem the same district.
        beyond = near[list(around[district])].sum(axis=0)
        costs = (
            10 * near[district]
            + alike / 2
            + beyond / (1 + beyond.max())
            + used / (1 + used.max())
            + random.random(palette) / 10
        )
        colour = int(np.argmin(costs))
        colours[district], urgency[district] = colour, -np.inf
        used[colour], clashes = used[colour] + 1, clashes + near[district, colour]
        for other in around[district]:
            urgency[other] += not near[other, colour]
            near[other, colour] += 1
    return colours, int(clashes)
