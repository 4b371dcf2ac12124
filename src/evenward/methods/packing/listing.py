"""List the balanced stars of every centre with few neighbours."""

import numpy as np

from evenward.jit import helper, kernel
from evenward.methods.columns import Columns
from evenward.methods.packing.problem import Problem, Stars
from evenward.model.arrays import Flags, Ints

#: A centre with more leaves than this is a hub: its stars are searched for, not listed.
MOST_LEAVES = 10
#: The kernel has the limit compiled in; this copy can be lowered to put the hubs' search to the test.
_HUB_LEAVES = MOST_LEAVES


def list_stars(problem: Problem, halt: Flags) -> tuple[Columns, Ints]:
    """Return the irreducible stars of the small centres, and the hubs that may have stars.

    A star is irreducible unless it splits into two allowed districts. Some best plan uses no other.
    Centres that the halt cuts off come back as hubs, so nothing is lost.
    """
    stars = problem.stars
    ready = np.flatnonzero(_promising(stars))
    found, done = Columns.of([]), 0
    small = ready[(stars.last - stars.first)[ready] <= (_HUB_LEAVES if stars.radius == 1 else -1)]
    while done < len(small) and not halt[0]:
        room = max(16 * len(small) + (4 << MOST_LEAVES), found.size)
        starts, members = np.zeros(room + 1, np.int64), np.zeros(6 * room, np.int64)
        listed, count = _list(stars, small[done:], starts, members, halt)
        found = found.join(Columns(starts[: count + 1], members[: starts[count]]))
        done += listed
    allowed = problem.allows(found)
    hubs = np.setdiff1d(ready, small[:done], assume_unique=True)
    return found if allowed.all() else found.take(np.flatnonzero(allowed)), hubs


def _promising(stars: Stars) -> Flags:
    """The centres that see some value, and enough supply of every kind."""
    # These running sums may wrap around; their differences are still right.
    helpful = np.column_stack([np.maximum(stars.supply, 0), stars.value])[stars.leaves]
    running = np.vstack([np.zeros((1, helpful.shape[1]), np.int64), np.cumsum(helpful, axis=0)])
    around = running[stars.last] - running[stars.first]
    enough = (around[:, :-1] + stars.supply >= stars.need).all(axis=1)
    return np.asarray(enough & (around[:, -1] + stars.value > 0))


@helper
def _touches(stars: Stars, centre: int, unit: int) -> bool:
    low, high = stars.first[centre], stars.last[centre]
    while low < high:
        middle = (low + high) // 2
        if stars.leaves[middle] < unit:
            low = middle + 1
        else:
            high = middle
    return bool(low < stars.last[centre] and stars.leaves[low] == unit)


@kernel
def _list(stars: Stars, centres: Ints, starts: Ints, members: Ints, halt: Flags) -> tuple[int, int]:
    """Fill `starts` and `members` until they may be full; return the centres done and the stars found.

    A subset of a centre's leaves is a bit mask. A piece is a subset that is a district by itself.
    """
    kinds = len(stars.need)
    supply = np.zeros((1 << MOST_LEAVES, kinds), np.int64)
    value = np.zeros(1 << MOST_LEAVES, np.int64)
    sure_with_centre = np.zeros(1 << MOST_LEAVES, np.bool_)
    pieces = np.zeros(1 << MOST_LEAVES, np.int64)
    reach = np.zeros(MOST_LEAVES, np.int64)
    count = 0
    for done in range(len(centres)):
        centre = centres[done]
        first = stars.first[centre]
        degree = stars.last[centre] - first
        full = count + (1 << degree) >= len(starts) or starts[count] + (degree + 1 << degree) > len(members)
        if full or halt[0]:
            return done, count
        # A star with several centres is listed by the one that has most leaves.
        rivals = 0
        for leaf in range(degree):
            unit = stars.leaves[first + leaf]
            reach[leaf] = 1 << leaf
            for other in range(degree):
                if _touches(stars, unit, stars.leaves[first + other]):
                    reach[leaf] |= 1 << other
            size = stars.last[unit] - stars.first[unit]
            if (size > degree or (size == degree and unit < centre)) and _touches(stars, unit, centre):
                rivals |= 1 << leaf
            for mask in range(1 << leaf):
                value[mask | 1 << leaf] = value[mask] + stars.value[unit]
                for kind in range(kinds):
                    supply[mask | 1 << leaf, kind] = supply[mask, kind] + stars.supply[unit, kind]

        piece_count = 0
        for mask in range(1 << degree):
            allowed, sure, sure_alone = True, True, mask > 0
            for kind in range(kinds):
                spare = supply[mask, kind] - stars.need[kind]
                sure_alone &= spare >= stars.doubt[kind]
                allowed &= spare + stars.supply[centre, kind] >= 0
                sure &= spare + stars.supply[centre, kind] >= stars.doubt[kind]
            sure_with_centre[mask] = sure
            if not (allowed or sure_alone):
                continue
            also_centres = 0
            for leaf in range(degree):
                if mask >> leaf & 1 and reach[leaf] & mask == mask:
                    also_centres |= 1 << leaf
            if sure_alone and also_centres:
                pieces[piece_count] = mask
                piece_count += 1
            allowed &= value[mask] + stars.value[centre] > 0 and also_centres & rivals == 0
            for piece in range(piece_count if allowed else 0):
                if pieces[piece] & mask == pieces[piece] and sure_with_centre[mask ^ pieces[piece]]:
                    allowed = False
                    break
            if allowed:
                end = starts[count]
                members[end] = centre
                for leaf in range(degree):
                    if mask >> leaf & 1:
                        end += 1
                        members[end] = stars.leaves[first + leaf]
                count += 1
                starts[count] = end + 1
    return len(centres), count
