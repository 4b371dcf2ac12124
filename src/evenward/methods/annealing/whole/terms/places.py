"""A count over places: the splits and the extra pieces of one kind of place, such as counties."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evenward.errors import shorten
from evenward.jit import inlined
from evenward.methods.annealing.graph import PEOPLE, SearchGraph, kinds_of_place
from evenward.methods.annealing.metropolis import as_cap
from evenward.methods.annealing.random_state import RandomState, random_bits
from evenward.methods.annealing.whole.state import Move, State
from evenward.methods.annealing.whole.terms.clusters import Clusters, make_clusters, splits_owed, toggle_link
from evenward.methods.annealing.whole.terms.interface import (
    Level,
    Loosening,
    Moment,
    Term,
    adapt,
    apply,
    declines,
    delta,
    gather,
    late_delta,
    refresh,
)
from evenward.methods.annealing.whole.terms.tolls import (
    LEAST_TOLL,
    Toll,
    adapt_toll,
    cooled_toll,
    first_toll,
)
from evenward.model.arrays import Ints
from evenward.model.objectives import FewestPieces
from evenward.model.problem import Problem

PIECES = FewestPieces.name
#: Most cut edges lie along the borders of places, and few moves across those pay. This part of them is tried.
_OPENING_PART = 0.1
#: One move changes two clusters at most, and so the splits owed by no more than this.
_MOST_RELIEF = 2
#: The columns of `relinks`: a place, and the change in its pieces in each of the move's two districts.
_PLACE, _AT_OLD, _AT_NEW = range(3)


def splits_of(kind: int) -> str:
    """Return the name of the total of splits, for this column of `SearchGraph.place`."""
    return f"splits {kind}"


def pieces_of(kind: int) -> str:
    """Return the name of the total of extra pieces. The first kind's is the objective."""
    return f"extra pieces {kind}" if kind else PIECES


class RunningPlaces(NamedTuple):
    place: Ints  # by node, or −1
    in_place: Ints  # by place and district: how many nodes
    pieces: Ints  # by place
    going: (
        Ints  # by place: scratch space for the nodes that a move takes over, less those that it brings back
    )
    relinks: Ints  # a row for each place in which the proposed move opens or closes a piece
    relinked: Ints  # one entry: the number of those rows
    clusters: Clusters
    splits_toll: Toll
    pieces_toll: Toll
    kind: int
    kinds: int
    nowhere: int  # the place that stands for none: it links districts into clusters, but has no pieces


@dataclass(frozen=True, eq=False)
class PlacesTerm(Term):
    """The term for the splits and the extra pieces of one kind of place.

    `kind` is a column of `SearchGraph.place`. `of` names it in advice, if there are several.
    """

    kind: int
    of: str

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        kinds = kinds_of_place(problem)
        for at, kind in enumerate(kinds):
            caps = {splits_of(at): as_cap(kind.max_splits), pieces_of(at): as_cap(kind.max_extra_pieces)}
            yield cls(caps, at, f" for {shorten(kind.name)}" if len(kinds) > 1 else "")

    def start(self, level: Level, earlier: RunningPlaces | None) -> RunningPlaces:
        place = level.graph.place[:, self.kind].copy()
        placed = place >= 0
        names, place[placed] = np.unique(place[placed], return_inverse=True)
        nowhere = len(names)
        if self.kind == 0:
            place[~placed & (level.graph.table[:, PEOPLE] > 0)] = nowhere
        in_place = np.zeros((nowhere + 1, level.districts), np.int64)
        np.add.at(in_place, (place[place >= 0], level.state.labels[place >= 0]), 1)
        pieces = np.count_nonzero(in_place, axis=1).astype(np.int64)
        splits_toll = first_toll(level, splits_of(self.kind), earlier.splits_toll if earlier else None)
        pieces_toll = first_toll(level, pieces_of(self.kind), earlier.pieces_toll if earlier else None)
        level.state.totals[splits_toll.slot] = np.count_nonzero(pieces[:nowhere] > 1)
        level.state.totals[pieces_toll.slot] = (pieces[:nowhere] - 1).sum()
        return RunningPlaces(
            place,
            in_place,
            pieces,
            going=np.zeros(nowhere + 1, np.int64),
            relinks=np.zeros((len(level.state.moving), 3), np.int64),
            relinked=np.zeros(1, np.int64),
            clusters=make_clusters(level, in_place, wanted=self.kind == 0),
            splits_toll=splits_toll,
            pieces_toll=pieces_toll,
            kind=self.kind,
            kinds=level.graph.place.shape[1],
            nowhere=nowhere,
        )

    def cooled(self, running: RunningPlaces, level: Level, moment: Moment) -> RunningPlaces:
        def cool(toll: Toll, name: str) -> Toll:
            least = LEAST_TOLL if self.caps[name] < np.inf else 0.0
            least = (
                moment.ambition * moment.at(moment.schedule.goal_price) if name in level.goal.names else least
            )
            return cooled_toll(toll, self.caps[name] * moment.at(moment.schedule.place_aim), least, moment)

        return running._replace(
            splits_toll=cool(running.splits_toll, splits_of(self.kind)),
            pieces_toll=cool(running.pieces_toll, pieces_of(self.kind)),
        )

    def score(self, problem: Problem, labels: Ints) -> int:
        place = kinds_of_place(problem)[self.kind].values
        placed = place >= 0
        return len(np.unique((place * len(labels) + labels)[placed])) - len(np.unique(place[placed]))

    def loosenings(self) -> Iterator[Loosening]:
        yield Loosening(splits_of(self.kind), f"`max_splits=`{self.of}", measured=True)
        yield Loosening(pieces_of(self.kind), f"`max_extra_pieces=`{self.of}", measured=True)


@declines.of(RunningPlaces)
def _declines(
    term: RunningPlaces, state: State, node: int, new: int, grouped: bool, stream: RandomState
) -> bool:
    """Skip most moves that would open a piece of the largest kind, unless the old piece goes with them."""
    place = term.place[node]
    if term.kind or place < 0 or place == term.nowhere or term.in_place[place, new]:
        return False
    if grouped and term.in_place[place, state.labels[node]] < len(state.moving):
        return False
    return random_bits(stream) & 255 >= 256 * _OPENING_PART


@gather.of(RunningPlaces)
def _gather(term: RunningPlaces, graph: SearchGraph, state: State, node: int, draw: int) -> int:
    """Gather the node's piece, as far as it is connected, unless it is large."""
    place, district = term.place[node], state.labels[node]
    if place < 0 or place == term.nowhere or draw % term.kinds != term.kind:
        return 0
    if term.in_place[place, district] >= len(state.moving):
        return 0
    moving, marks, size, done = state.moving, state.traversal.marks, 1, 0
    state.traversal.stamp[0] += 1
    marks[node] = state.traversal.stamp[0]
    while done < size < term.in_place[place, district]:
        for entry in range(graph.starts[moving[done]], graph.starts[moving[done] + 1]):
            other = graph.neighbours[entry]
            if state.labels[other] == district and term.place[other] == place and marks[other] != marks[node]:
                moving[size], marks[other], size = other, marks[node], size + 1
        done += 1
    return size


@inlined
def _relief(term: RunningPlaces) -> float:
    """Return the most that a move which opens or closes a piece could save on the splits owed."""
    price = term.splits_toll.price[0] + term.pieces_toll.price[0]
    return float(price * min(term.clusters.owed[0], _MOST_RELIEF))


@delta.of(RunningPlaces)
def _delta(term: RunningPlaces, graph: SearchGraph, state: State, move: Move) -> float:
    old, new, going, size = move
    for at in range(size):
        place = term.place[state.moving[at]]
        if place >= 0:
            term.going[place] += 1 if at < going else -1
    splits = pieces = relinked = 0
    for at in range(size):
        place = term.place[state.moving[at]]
        if place >= 0 and term.going[place]:
            in_old, in_new, net = term.in_place[place, old], term.in_place[place, new], term.going[place]
            at_old, at_new = int(in_old > net) - int(in_old > 0), int(in_new > -net) - int(in_new > 0)
            term.going[place] = 0
            if at_old or at_new:
                term.relinks[relinked, _PLACE] = place
                term.relinks[relinked, _AT_OLD], term.relinks[relinked, _AT_NEW] = at_old, at_new
                relinked += 1
            if (at_old or at_new) and place != term.nowhere:
                pieces += at_old + at_new
                splits += int(term.pieces[place] + at_old + at_new > 1) - int(term.pieces[place] > 1)
    term.relinked[0] = relinked
    state.changes[term.splits_toll.slot], state.changes[term.pieces_toll.slot] = splits, pieces
    cost = term.splits_toll.price[0] * splits + term.pieces_toll.price[0] * pieces
    return float(cost - _relief(term) if relinked else cost)


@inlined
def _toggle_links(term: RunningPlaces, old: int, new: int) -> None:
    """Make the proposed move in the clusters' links, or take it back."""
    for row in range(term.relinked[0]):
        if term.relinks[row, _AT_OLD]:
            toggle_link(term.clusters, term.relinks[row, _PLACE], old)
        if term.relinks[row, _AT_NEW]:
            toggle_link(term.clusters, term.relinks[row, _PLACE], new)


@inlined
def _people_going(clusters: Clusters, state: State, going: int, size: int) -> float:
    people = 0.0
    for at in range(size):
        people += clusters.people[state.moving[at]] * (1.0 if at < going else -1.0)
    return people


@late_delta.of(RunningPlaces)
def _late_delta(term: RunningPlaces, graph: SearchGraph, state: State, move: Move) -> float:
    old, new, going, size = move
    clusters = term.clusters
    if not (term.relinked[0] and len(clusters.districts_of)):
        return 0.0
    _toggle_links(term, old, new)
    clusters.owed[1] = splits_owed(clusters, old, new, _people_going(clusters, state, going, size))
    _toggle_links(term, old, new)
    price = term.splits_toll.price[0] + term.pieces_toll.price[0]
    return float(price * (clusters.owed[1] - clusters.owed[0]) + _relief(term))


@apply.of(RunningPlaces)
def _apply(term: RunningPlaces, state: State, move: Move) -> None:
    old, new, going, size = move
    for at in range(size):
        node = state.moving[at]
        if term.place[node] >= 0:
            term.in_place[term.place[node], state.labels[node]] -= 1
            term.in_place[term.place[node], state.proposed[node]] += 1
    for row in range(term.relinked[0]):
        term.pieces[term.relinks[row, _PLACE]] += term.relinks[row, _AT_OLD] + term.relinks[row, _AT_NEW]
    clusters = term.clusters
    if len(clusters.districts_of):
        people = _people_going(clusters, state, going, size)
        clusters.held[old] -= people
        clusters.held[new] += people
        if term.relinked[0]:
            _toggle_links(term, old, new)
            clusters.owed[0] = clusters.owed[1]


@refresh.of(RunningPlaces)
def _refresh(term: RunningPlaces, state: State) -> None:
    if len(term.clusters.districts_of):
        term.clusters.owed[0] = splits_owed(term.clusters, 0, 0, 0.0)


@adapt.of(RunningPlaces)
def _adapt(term: RunningPlaces, state: State) -> None:
    adapt_toll(term.splits_toll, state.totals[term.splits_toll.slot] + term.clusters.owed[0])
    adapt_toll(term.pieces_toll, state.totals[term.pieces_toll.slot] + term.clusters.owed[0])
