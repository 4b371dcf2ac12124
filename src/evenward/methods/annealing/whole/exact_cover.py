"""The cheapest exact cover, by backtracking on the unit that the fewest districts still hold."""

import numpy as np

from evenward.jit import lean_kernel
from evenward.methods.common.columns import Columns
from evenward.model.arrays import Bools, Floats, Ints, offsets

#: A cover must be cheaper by this much to count as cheaper, as costs are floats.
_MARGIN = 1e-3


def cheapest_cover(
    districts: Bools, costs: Floats, room: float, cuts: Floats, cap: float, count: int, work: int, halt: Bools
) -> Ints | None:
    """Find `count` rows that hold each unit once, cost less than `room`, and have at most `cap` cuts.

    Return the cheapest such rows found, or None.

    The `costs` rise, and none is under 0. The search ends after reading about `work` entries.
    """
    size, units = districts.shape
    columns = Columns(offsets(districts.sum(axis=1)), np.ascontiguousarray(np.nonzero(districts)[1]))
    masks = np.packbits(np.pad(districts, ((0, 0), (0, -units % 64))), axis=1).view(np.int64)
    lists, best = np.tile(np.arange(size), (count + 1, 1)), np.full(count, -1)
    stack, holders = np.zeros((count + 1, 4), np.int64), np.zeros(units, np.int64)
    spent = np.zeros((count + 1, 2))
    stack[0] = size, -1, -1, units
    _search(columns, masks, costs, room, cuts, cap, work, halt, lists, stack, spent, holders, best)
    return None if best[0] < 0 else best


#: At each depth: the length of its list, the place in it, the unit to be covered, and how many are left.
_LENGTH, _PLACE, _UNIT, _LEFT = range(4)


@lean_kernel
def _search(
    columns: Columns,
    masks: Ints,
    costs: Floats,
    room: float,
    cuts: Floats,
    cap: float,
    work: int,
    halt: Bools,
    lists: Ints,
    stack: Ints,
    spent: Floats,
    holders: Ints,
    best: Ints,
) -> None:
    """Search depth first, and write the cheapest cover found to `best`.

    `lists` holds, by depth, the districts that fit beside those taken. `spent` holds the cost and the cuts of
    those taken.
    """
    depth, count = 0, len(best)
    while depth >= 0 and work > 0 and not halt[0]:
        length, place, unit = stack[depth, _LENGTH], stack[depth, _PLACE] + 1, stack[depth, _UNIT]
        if place == 0:
            # Branch on the unit with the fewest holders. Go back if some unit has none.
            for candidate in range(len(holders)):
                holders[candidate] = 0
            for at in range(length):
                for entry in range(columns.starts[lists[depth, at]], columns.starts[lists[depth, at] + 1]):
                    holders[columns.members[entry]] += 1
                    work -= 1
            held, unit = 0, -1
            for candidate in range(len(holders)):
                held += holders[candidate] > 0
                if holders[candidate] and (unit < 0 or holders[candidate] < holders[unit]):
                    unit = candidate
            stack[depth, _UNIT], place = unit, (0 if held == stack[depth, _LEFT] else length)

        # Take the next district that holds it. Bytes are packed from their highest bit.
        while place < length and not masks[lists[depth, place], unit >> 6] >> ((unit & 63) ^ 7) & 1:
            place += 1
        if place >= length or spent[depth, 0] + costs[lists[depth, place]] > room - _MARGIN:
            depth -= 1
            continue
        taken, stack[depth, _PLACE] = lists[depth, place], place
        cost, cut = spent[depth, 0] + costs[taken], spent[depth, 1] + cuts[taken]
        left = stack[depth, _LEFT] - (columns.starts[taken + 1] - columns.starts[taken])
        if left == 0 and depth + 1 == count and cut <= cap:
            room = cost
            for level in range(count):
                best[level] = lists[level, stack[level, _PLACE]]
        if left == 0 or depth + 1 == count or cut > cap:
            continue

        # List those that still fit, and go down.
        kept = 0
        for at in range(length):
            other, shared = lists[depth, at], 0
            if cost + costs[other] > room - _MARGIN:
                break
            for word in range(masks.shape[1]):
                shared |= masks[taken, word] & masks[other, word]
            lists[depth + 1, kept] = other
            kept, work = kept + (shared == 0), work - 1
        depth += 1
        stack[depth, _LENGTH], stack[depth, _PLACE], stack[depth, _LEFT] = kept, -1, left
        spent[depth, 0], spent[depth, 1] = cost, cut
