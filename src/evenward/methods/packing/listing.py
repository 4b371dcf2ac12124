"""List the balanced stars of every centre with few neighbours."""

from typing import NamedTuple

import numpy as np

from evenward.jit import inlined, lean_kernel
from evenward.methods.common.columns import Columns
from evenward.methods.packing.formulation import Candidates, Formulation
from evenward.methods.packing.tuning import MOST_LEAVES
from evenward.model.arrays import Bools, Ints

#: The first guess at the room that a list needs: stars for each centre, and units for each star.
_STARS_A_CENTRE, _UNITS_A_STAR = 16, 6


class _Tables(NamedTuple):
    """One centre's subsets of leaves, each a bit mask. A piece is a subset that is a district by itself."""

    supply: Ints
    value: Ints
    sure_with_centre: Bools
    pieces: Ints
    reach: Ints  # by leaf: itself and its neighbours


def centres_by_size(formulation: Formulation) -> tuple[Ints, Ints]:
    """Return the centres that may have stars: those with few enough leaves to list them, and the hubs."""
    candidates = formulation.candidates
    most = formulation.tuning.listed_leaves if candidates.radius == 1 else -1
    ready, small = _promising(candidates), candidates.last - candidates.first <= most
    return np.flatnonzero(ready & small), np.flatnonzero(ready & ~small)


def list_stars(formulation: Formulation, small: Ints, halt: Bools) -> tuple[Columns, Ints]:
    """Return the irreducible stars of these small centres, and any centres that the halt cut off.

    A star is irreducible unless it splits into two allowed districts. Some best plan uses no other.
    """
    candidates, found, done = formulation.candidates, Columns.of([]), 0
    subsets = 1 << MOST_LEAVES
    tables = _Tables(
        supply=np.zeros((subsets, len(candidates.need)), np.int64),
        value=np.zeros(subsets, np.int64),
        sure_with_centre=np.zeros(subsets, np.bool_),
        pieces=np.zeros(subsets, np.int64),
        reach=np.zeros(MOST_LEAVES, np.int64),
    )
    while done < len(small) and not halt[0]:
        room = max(_STARS_A_CENTRE * len(small) + (4 << MOST_LEAVES), found.size)
        starts, members = np.zeros(room + 1, np.int64), np.zeros(_UNITS_A_STAR * room, np.int64)
        listed, count = _list(candidates, small[done:], tables, starts, members, halt)
        found = found.join(Columns(starts[: count + 1], members[: starts[count]]))
        done += listed
    allowed = formulation.allows(found)
    return found if allowed.all() else found.take(np.flatnonzero(allowed)), small[done:]


def _promising(candidates: Candidates) -> Bools:
    """Return the centres that see some value, and enough supply of every kind."""
    # These running sums may wrap around; their differences are still right.
    helpful = np.column_stack([np.maximum(candidates.supply, 0), candidates.value])[candidates.leaves]
    running = np.vstack([np.zeros((1, helpful.shape[1]), np.int64), np.cumsum(helpful, axis=0)])
    around = running[candidates.last] - running[candidates.first]
    enough = (around[:, :-1] + candidates.supply >= candidates.need).all(axis=1)
    return np.asarray(enough & (around[:, -1] + candidates.value > 0))


@lean_kernel
def _touches(candidates: Candidates, centre: int, unit: int) -> bool:
    low, high = candidates.first[centre], candidates.last[centre]
    while low < high:
        middle = (low + high) // 2
        if candidates.leaves[middle] < unit:
            low = middle + 1
        else:
            high = middle
    return bool(low < candidates.last[centre] and candidates.leaves[low] == unit)


@inlined
def _tabulate(candidates: Candidates, centre: int, reach: Ints, value: Ints, supply: Ints) -> int:
    """Fill in each leaf's neighbours among the leaves, and each subset's value and supply.

    Return the leaves that list any star of which they are a centre too: those with more leaves than this one.
    """
    first, kinds = candidates.first[centre], len(candidates.need)
    degree = candidates.last[centre] - first
    better_centres = 0
    for leaf in range(degree):
        unit = candidates.leaves[first + leaf]
        reach[leaf] = 1 << leaf
        for other in range(degree):
            if _touches(candidates, unit, candidates.leaves[first + other]):
                reach[leaf] |= 1 << other
        size = candidates.last[unit] - candidates.first[unit]
        if (size > degree or (size == degree and unit < centre)) and _touches(candidates, unit, centre):
            better_centres |= 1 << leaf
        for mask in range(1 << leaf):
            value[mask | 1 << leaf] = value[mask] + candidates.value[unit]
            for kind in range(kinds):
                supply[mask | 1 << leaf, kind] = supply[mask, kind] + candidates.supply[unit, kind]
    return better_centres


@lean_kernel
def _list(
    candidates: Candidates, centres: Ints, tables: _Tables, starts: Ints, members: Ints, halt: Bools
) -> tuple[int, int]:
    """Fill `starts` and `members` until they may be full; return the centres done and the stars found."""
    kinds = len(candidates.need)
    supply, value, reach = tables.supply, tables.value, tables.reach
    sure_with_centre, pieces = tables.sure_with_centre, tables.pieces
    count = 0
    for done in range(len(centres)):
        centre = centres[done]
        first = candidates.first[centre]
        degree = candidates.last[centre] - first
        full = count + (1 << degree) >= len(starts) or starts[count] + (degree + 1 << degree) > len(members)
        if full or halt[0]:
            return done, count
        better_centres = _tabulate(candidates, centre, reach, value, supply)

        piece_count = 0
        for mask in range(1 << degree):
            # Test the subset with the centre, and without it. "Sure" allows for rounded supplies.
            allowed, sure, sure_alone = True, True, mask > 0
            for kind in range(kinds):
                spare = supply[mask, kind] - candidates.need[kind]
                sure_alone &= spare >= candidates.rounding_error[kind]
                allowed &= spare + candidates.supply[centre, kind] >= 0
                sure &= spare + candidates.supply[centre, kind] >= candidates.rounding_error[kind]
            sure_with_centre[mask] = sure
            if not (allowed or sure_alone):
                continue
            # A subset is a piece if one of its leaves neighbours all the others.
            also_centres = 0
            for leaf in range(degree):
                if mask >> leaf & 1 and reach[leaf] & mask == mask:
                    also_centres |= 1 << leaf
            if sure_alone and also_centres:
                pieces[piece_count] = mask
                piece_count += 1
            # Skip a star that is worthless, that another centre lists, or that a piece can leave.
            allowed &= value[mask] + candidates.value[centre] > 0 and also_centres & better_centres == 0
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
                        members[end] = candidates.leaves[first + leaf]
                count += 1
                starts[count] = end + 1
    return len(centres), count
