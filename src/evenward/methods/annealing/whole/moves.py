"""The annealing loop for whole plans: propose a move across a cut edge, and take it by the Metropolis rule.

A move takes one node to the district next to it; or a group, such as all of a county's piece; or swaps two
nodes across a border, which changes populations by far less than either node holds.
"""

from evenward.jit import inlined, lean_kernel
from evenward.methods.annealing.connectivity import best_centre, stays_connected
from evenward.methods.annealing.graph import PEOPLE, UNITS, SearchGraph
from evenward.methods.annealing.metropolis import HOPELESS
from evenward.methods.annealing.random_state import RandomState, below, log_uniform, random_bits
from evenward.methods.annealing.tracking import BORDER, keep_as_best, note_move, unpin_all
from evenward.methods.annealing.whole.clusters import splits_owed
from evenward.methods.annealing.whole.energy import PER_UNIT, Penalties, adapt, district_energy
from evenward.methods.annealing.whole.further_rules import (
    FurtherRules,
    adapt_quota_prices,
    apply_trial,
    begin_trial,
    judge,
    move_in_places,
    quotas_met,
    trial_cost,
    try_node,
)
from evenward.methods.annealing.whole.state import (
    CUTS,
    LARGEST_GROUP,
    MOVED,
    PIECES,
    SPLITS,
    Prices,
    State,
)
from evenward.model.arrays import Floats

#: On a map, the way around a node is short or there is none. In a small graph it is sought to the end.
_DETOUR, _SMALL_GRAPH = 4, 64
#: So many cut edges are drawn, at most, to find a second one between the same two districts.
_PARTNER_DRAWS = 24
#: Most cut edges lie along the borders of places, and few moves across those pay. This part of them is tried.
_OPENING_PART = 0.1
#: One move changes two clusters at most, and so the splits owed by no more than this.
_MOST_RELIEF = 2


@inlined
def _gather_group(graph: SearchGraph, state: State, node: int, kind: int) -> int:
    """Add to the move all of the node's piece; or if that is large, the nodes that hang on this one alone."""
    labels, moving, marks = state.labels, state.moving, state.traversal.marks
    district, place, size = labels[node], graph.place[node, kind], 1
    if place >= 0 and state.in_place[place, district] <= LARGEST_GROUP:
        state.traversal.stamp[0] += 1
        marks[node], done = state.traversal.stamp[0], 0
        while done < size < state.in_place[place, district]:
            for entry in range(graph.starts[moving[done]], graph.starts[moving[done] + 1]):
                other = graph.neighbours[entry]
                inside = labels[other] == district and graph.place[other, kind] == place
                if inside and marks[other] != marks[node]:
                    moving[size], marks[other], size = other, marks[node], size + 1
            done += 1
        return size
    for entry in range(graph.starts[node], graph.starts[node + 1]):
        other = graph.neighbours[entry]
        if (
            labels[other] == district
            and size < LARGEST_GROUP
            and _neighbours_in(graph, state, other, district) == 1
        ):
            moving[size], size = other, size + 1
    return size


@inlined
def _neighbours_in(graph: SearchGraph, state: State, node: int, district: int) -> int:
    count = 0
    for entry in range(graph.starts[node], graph.starts[node + 1]):
        count += state.labels[graph.neighbours[entry]] == district
    return count


@inlined
def _find_partner(graph: SearchGraph, state: State, old: int, new: int, stream: RandomState) -> int:
    """A node of `new` that borders `old`, or −1."""
    for _ in range(_PARTNER_DRAWS):
        edge = state.tracking.border[below(random_bits(stream), state.tracking.lengths[BORDER])]
        one, other = graph.ends[edge, 0], graph.ends[edge, 1]
        if state.labels[one] + state.labels[other] == old + new:
            if state.labels[one] == new:
                return int(one)
            if state.labels[other] == new:
                return int(other)
    return -1


@inlined
def _relabel(graph: SearchGraph, state: State, node: int, new: int) -> tuple[int, int, float, bool]:
    """Put the node in a district, as a trial.

    Return the change in splits, in pieces and in people moved; and whether the clusters may have changed.
    """
    old, place, home = state.labels[node], graph.place[node, 0], graph.home[node]
    state.labels[node], splits, pieces, relinked = new, 0, 0, False
    if place >= 0:
        state.in_place[place, old] -= 1
        state.in_place[place, new] += 1
        opened, closed = int(state.in_place[place, new] == 1), int(state.in_place[place, old] == 0)
        pieces, relinked = opened - closed, opened + closed > 0 and len(state.districts_of) > 0
        if relinked:
            state.districts_of[place] ^= opened << new | closed << old
        splits = int(state.pieces[place] + pieces > 1) - int(state.pieces[place] > 1)
        state.pieces[place] += pieces
    return splits, pieces, graph.table[node, PEOPLE] * (int(home == old) - int(home == new)), relinked


@inlined
def _owed(state: State, now: Penalties, old: int, new: int) -> int:
    people, moving = state.sums[:, PEOPLE], state.change[PEOPLE]
    return splits_owed(state.districts_of, people, now.windows, old, new, moving, state.clusters)


@inlined
def _record_if_best(state: State, caps: Floats, score: float, further: FurtherRules | None) -> None:
    """For a plan whose districts keep the rules. Fewer cut edges break a tie in the score."""
    if further is not None:  # noqa: SIM102 (Numba prunes only a bare test for None.)
        if not quotas_met(further):
            return
    for kind in range(len(caps)):
        if state.totals[kind] > caps[kind]:
            return
    if score > state.best_rank[0] or -state.totals[CUTS] > state.best_rank[1]:
        state.best_rank[0], state.best_rank[1] = score, -state.totals[CUTS]
        keep_as_best(state.labels, state.tracking)


@lean_kernel
def anneal(
    graph: SearchGraph,
    state: State,
    prices: Prices,
    now: Penalties,
    caps: Floats,
    aims: Floats,
    sweeps: int,
    steps: int,
    stream: RandomState,
    radius: int | None,
    further: FurtherRules | None,
) -> None:
    """Make so many sweeps of so many proposals, keeping the best plan within the `caps`.

    After each sweep the prices move the totals towards the `aims`. Numba drops the code for a `radius`
    or `further` rules of None.
    """
    labels, moving, change, table, totals = (
        state.labels,
        state.moving,
        state.change,
        graph.table,
        state.totals,
    )
    energy, stiffness, price = state.energy, prices.stiffness, prices.totals
    detour = _DETOUR if len(labels) > _SMALL_GRAPH else len(labels)
    for _ in range(sweeps):
        # The prices have changed, so every district is judged afresh.
        score, broken = 0.0, 0
        for district in range(len(energy)):
            own = district_energy(graph, state, prices, now, district, 0.0)
            energy[district], state.score[district], state.violations[district] = own
            score, broken = score + own[1], broken + own[2] + state.beyond[district]
            if further is not None:
                judge(further, prices, now, district)
        if broken == 0 and score >= state.best_rank[0]:
            _record_if_best(state, caps, score, further)
        unpin_all(state.tracking)
        per_split = price[SPLITS] + price[PIECES]
        if len(state.districts_of):
            state.owed[0] = _owed(state, now, 0, 0)
        per_person = price[MOVED] * 100 / max(now.middle, 1.0)

        for _ in range(steps if state.tracking.lengths[BORDER] else 0):
            # Propose: the first `going` nodes of `moving` go from old to new, and any other comes back.
            bits = random_bits(stream)
            edge, kind = (
                state.tracking.border[below(bits, state.tracking.lengths[BORDER])],
                (bits >> 1 & 255) / 256,
            )
            node, new = graph.ends[edge, bits & 1], labels[graph.ends[edge, 1 - (bits & 1)]]
            old, moving[0], going, size = labels[node], node, 1, 1
            place = graph.place[node, 0]
            if place >= 0 and state.in_place[place, new] == 0:
                # This opens a piece, unless the old piece goes with it.
                small = kind < now.group_part and state.in_place[place, old] <= LARGEST_GROUP
                if not small and random_bits(stream) & 255 >= 256 * _OPENING_PART:
                    continue
            if kind < now.group_part:
                kind_of_place = 0 if further is None else (bits >> 1 & 255) % graph.place.shape[1]
                going = size = _gather_group(graph, state, node, kind_of_place)
            elif kind > 1 - now.swap_part:
                moving[1], size = _find_partner(graph, state, old, new, stream), 2
                if moving[1] < 0:
                    continue
            if size == 1 and state.tracking.pinned[node]:
                continue
            if further is not None:  # noqa: SIM102
                if not begin_trial(further, state, old, new, size):
                    continue

            # Price the two districts.
            for column in range(len(change)):
                amount = table[node, column]
                for at in range(1, size):
                    amount += table[moving[at], column] if at < going else -table[moving[at], column]
                change[column] = amount
            if change[UNITS] == state.sums[old, UNITS]:
                continue
            shrunk = district_energy(graph, state, prices, now, old, -1.0)
            grown = district_energy(graph, state, prices, now, new, 1.0)
            cost = shrunk[0] + grown[0] - energy[old] - energy[new]

            # Price the totals, by making the move as a trial.
            cuts, splits, pieces, moved, relinked = 0, 0, 0, 0.0, False
            for at in range(size):
                source, target = (old, new) if at < going else (new, old)
                for entry in range(graph.starts[moving[at]], graph.starts[moving[at] + 1]):
                    label = labels[graph.neighbours[entry]]
                    cuts += graph.length[graph.edge[entry]] * (int(label == source) - int(label == target))
                if further is not None:
                    try_node(further, labels, moving[at], target, int(at < going))
                    move_in_places(graph, state, further, moving[at], target)
                more = _relabel(graph, state, moving[at], target)
                splits, pieces, moved = splits + more[0], pieces + more[1], moved + more[2]
                relinked |= more[3]
            cost += price[CUTS] * cuts + price[SPLITS] * splits + price[PIECES] * pieces + per_person * moved
            if further is not None:
                cost += trial_cost(further, prices, now, old, new)
            if radius is not None:  # Suppose, for now, that it brings every node within the radius.
                cost -= PER_UNIT * (stiffness[old] * state.beyond[old] + stiffness[new] * state.beyond[new])

            # Draw for it, and only then test the shapes, which takes longest.
            owed = state.owed[0]
            relief = per_split * min(owed, _MOST_RELIEF) * relinked
            if cost - relief < HOPELESS:
                cost += log_uniform(bits)
            if relinked and cost - relief <= 0:
                owed = _owed(state, now, old, new)
                cost += per_split * (owed - state.owed[0])
            taken = cost <= 0
            if taken and not stays_connected(graph, labels, moving[:going], old, detour, state.traversal):
                taken = False
                if size == 1:
                    state.tracking.pinned[node] = True
            if taken and going < size:
                taken = (
                    _neighbours_in(graph, state, node, new) > 0
                    and _neighbours_in(graph, state, moving[1], old) > 0
                    and stays_connected(graph, labels, moving[1:2], new, detour, state.traversal)
                )
            if radius is not None:  # noqa: SIM102
                if taken:
                    taken, broken = _keep_radius(graph, state, stiffness, old, new, cost, broken)
            if not taken:
                for at in range(size):
                    if further is not None:
                        move_in_places(graph, state, further, moving[at], old if at < going else new)
                    _relabel(graph, state, moving[at], old if at < going else new)
                continue

            # Apply it.
            score += shrunk[1] + grown[1] - state.score[old] - state.score[new]
            broken += shrunk[2] + grown[2] - state.violations[old] - state.violations[new]
            energy[old], state.score[old], state.violations[old] = shrunk
            energy[new], state.score[new], state.violations[new] = grown
            for column in range(len(change)):
                state.sums[old, column] -= change[column]
                state.sums[new, column] += change[column]
            totals[CUTS], totals[SPLITS] = totals[CUTS] + cuts, totals[SPLITS] + splits
            totals[PIECES], totals[MOVED] = totals[PIECES] + pieces, totals[MOVED] + moved
            state.owed[0] = owed
            if further is not None:
                apply_trial(further, totals, prices, now, old, new)
            for at in range(size):
                note_move(graph, labels, moving[at], state.tracking)
            if broken == 0 and score >= state.best_rank[0]:
                _record_if_best(state, caps, score, further)
        adapt(state, prices, now, aims)
        if further is not None:
            adapt_quota_prices(further, prices, now)


@lean_kernel
def _keep_radius(
    graph: SearchGraph, state: State, stiffness: Floats, old: int, new: int, cost: float, broken: int
) -> tuple[bool, int]:
    """Charge the trial move for the nodes beyond the radius. If it still pays, keep the new centres."""
    units = int(state.change[UNITS])
    sizes = int(state.sums[old, UNITS]) - units, int(state.sums[new, UNITS]) + units
    shrunk = best_centre(graph, state.labels, state.centre[old], old, sizes[0], state.traversal)
    grown = best_centre(graph, state.labels, state.centre[new], new, sizes[1], state.traversal)
    if cost + PER_UNIT * (stiffness[old] * shrunk[1] + stiffness[new] * grown[1]) > 0:
        return False, broken
    broken += shrunk[1] + grown[1] - state.beyond[old] - state.beyond[new]
    state.centre[old], state.beyond[old] = shrunk
    state.centre[new], state.beyond[new] = grown
    return True, broken
