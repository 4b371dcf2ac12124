"""Which units of a ball a district can still reach, and at what cost."""

import numpy as np

from evenward.jit import lean_kernel
from evenward.methods.packing.formulation import Candidates
from evenward.methods.packing.pricing.workspace import Workspace

#: Charges are shaved by this factor, so that rounding can never make them too high for a bound.
_UNDERCHARGE = 1 - 1e-6


@lean_kernel
def measure_depths(candidates: Candidates, size: int, work: Workspace) -> None:
    """Measure each unit's hops from the centre. A unit that is not reached gets a depth over the radius."""
    depth, queue = work.depth, work.queue
    for level in range(size):
        depth[work.units[level]] = candidates.radius + 1
    queue[0], depth[work.units[0]], head, tail = work.units[0], 0, 0, 1
    while head < tail and depth[queue[head]] < candidates.radius:
        at, head = queue[head], head + 1
        for entry in range(candidates.around[at], candidates.around[at + 1]):
            other = candidates.adjacent[entry]
            if depth[other] > candidates.radius and not work.out[other]:
                depth[other], queue[tail], tail = depth[at] + 1, other, tail + 1


@lean_kernel
def cost_of_reaching(
    candidates: Candidates, first: int, inner: int, size: int, scale: float, work: Workspace
) -> float:
    """Return the least that undecided inner units must lose for the outer ring's gains to be reached.

    An outer unit that gains, and has no inner neighbour taken, charges the same amount to each
    undecided one, so long as none is charged more than it would lose.
    """
    cost, spare, net, gain = 0.0, work.slope, work.net, work.gain
    for unit in work.units[first:inner]:
        spare[unit] = max(0.0, scale * (net[unit] - gain[unit]) - net[unit]) * _UNDERCHARGE
    for unit in work.units[inner:size]:
        charge = (net[unit] + scale * (gain[unit] - net[unit])) * _UNDERCHARGE
        if charge <= 0 or work.depth[unit] > candidates.radius:
            continue
        around = candidates.adjacent[candidates.around[unit] : candidates.around[unit + 1]]
        for other in around:
            if 0 <= work.depth[other] < candidates.radius:
                charge = 0.0 if work.taken[other] else min(charge, spare[other])
        if charge > 0:
            cost += charge
            for other in around:
                spare[other] -= charge
    return cost


@lean_kernel
def shared_gain(candidates: Candidates, unit: int, work: Workspace) -> float:
    """Return an inner unit's part in the gains of the outer units that still need a neighbour."""
    pull = 0.0
    for outer in candidates.adjacent[candidates.around[unit] : candidates.around[unit + 1]]:
        if work.depth[outer] == candidates.radius and work.gain[outer] > 0:
            ways = 0.0
            for other in candidates.adjacent[candidates.around[outer] : candidates.around[outer + 1]]:
                if 0 <= work.depth[other] < candidates.radius:
                    ways += np.inf if work.taken[other] else 1.0
            pull += work.gain[outer] / max(ways, 1.0)
    return pull
