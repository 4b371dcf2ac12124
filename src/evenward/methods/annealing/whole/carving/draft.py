"""A plan that keeps the populations and has few pieces, whatever the other rules."""

from fractions import Fraction
from heapq import heapify, heappop, heappush

import numpy as np

from evenward.jit.stopwatch import search_time
from evenward.methods.annealing.graph import PEOPLE, UNITS, a_member_of_each, merged_edges
from evenward.methods.annealing.random_state import random_state
from evenward.methods.annealing.whole.carving.clustering import Counties, Losses, regroup
from evenward.methods.annealing.whole.carving.cuts import Carver
from evenward.methods.annealing.whole.initial import bisect
from evenward.methods.annealing.whole.task import SearchProblem
from evenward.model.arrays import Bools, Ints
from evenward.model.region import Graph

#: The clusters cool between these temperatures, in pieces. They are mended at the last.
_HOT, _COLD = 0.25, 0.08
#: One call visits about so many counties, so that a halt is soon heard.
_COUNTIES_A_CALL = 1_000_000
#: Clusters that can't be carved are regrouped so many times at most, each with this part of the steps.
_MENDINGS, _MENDING_PART = 12, 0.03
#: A cluster that can't be carved counts as so many pieces too many.
_FAILED = 3
#: A cluster's margin is this part of a mean unit, but at most this part of the window.
_MARGIN_IN_UNITS, _MOST_MARGIN = 0.01, 0.1
#: The part of a timed draft that goes to its first clusters.
_GROUPING_PART = 0.6
#: A cluster that has places in several parts is carved up to so many times, to keep those together.
_CARVINGS = 12


def can_be_carved(problem: SearchProblem) -> bool:
    if problem.named or problem.graph.complete or problem.islands or problem.bundles is not None:
        return False
    people, seats = (
        np.bincount(problem.placement.island, problem.people),
        np.bincount(problem.placement.island_of),
    )
    least, most = problem.windows[0]
    return bool(((seats * least <= people) & (people <= seats * most)).all())


def carved_plan(
    problem: SearchProblem, steps: int, seconds: float, random: np.random.Generator, halt: Bools
) -> Ints | None:
    """Return a whole and connected plan, or None if halted. The clusters get so many `steps`.

    Where a cluster can't be carved, its districts are only roughly of the right size.
    """
    draft, started = _Draft(problem, random, halt), search_time()
    clusters = draft.grouped(draft.islands, steps, _HOT, started + _GROUPING_PART * seconds)
    best: tuple[float, Ints] = np.inf, clusters
    for _ in range(_MENDINGS):
        known = len(draft.losses)
        if (pieces := draft.carve(clusters)) < best[0]:
            best = pieces, clusters
        if halt[0] or len(draft.losses) == known or search_time() > started + seconds:
            break
        clusters = draft.grouped(clusters, int(_MENDING_PART * steps), _COLD, started + seconds)
    return draft.plan(best[1])


def clusters_of(problem: SearchProblem, labels: Ints) -> Ints:
    """Return each unit's cluster in a plan: the districts of its island that split places link to its own."""
    placed, districts = problem.graph.place[:, 0] >= 0, problem.districts
    on_islands = (problem.graph.place[:, 0] * districts + problem.placement.island)[placed]
    names, place = np.unique(on_islands, return_inverse=True)
    links = Graph.from_pairs(districts + len(names), labels[placed], districts + place)
    return np.asarray(links.pieces()[labels])


class _Draft:
    """The counties of a problem, and the clusters that have been carved so far, by their keys and seats."""

    def __init__(self, problem: SearchProblem, random: np.random.Generator, halt: Bools) -> None:
        graph, place, (least, most) = problem.graph, problem.graph.place[:, 0], problem.windows[0].tolist()
        self.problem, self.random, self.halt, self.stream = problem, random, halt, random_state(random)
        adjacency = Graph(graph.starts, graph.neighbours)
        # With no places at all, each island is one county.
        alone = np.where((place < 0) & (place.max() >= 0), -2 - np.arange(len(place)), place)
        self.county = np.unique(adjacency.pieces_within(alone), return_inverse=True)[1]
        member, edges = a_member_of_each(self.county), merged_edges(graph.ends, graph.length, self.county)
        sums = np.column_stack([np.bincount(self.county, graph.table[:, at]) for at in (PEOPLE, UNITS)])
        _, numbers, times = np.unique(alone[member], return_inverse=True, return_counts=True)
        island, seats = problem.placement.island[member], np.bincount(problem.placement.island_of)
        everyone = np.bincount(island, sums[:, 0])
        room = np.minimum(everyone - seats * least, seats * most - everyone)[seats > 1] / seats[seats > 1]
        margin = min(_MARGIN_IN_UNITS * problem.people.mean(), _MOST_MARGIN * (most - least), *room.clip(0))
        self.counties = Counties(
            edges.starts,
            edges.neighbours,
            sums.astype(np.float64),
            np.where((times[numbers] > 1) & (place[member] >= 0), numbers, -1),
            random.integers(2**62, size=len(member)),
            island,
            seats,
            np.flatnonzero(seats[island] > 1),
            least,
            most,
            float(int(margin)),
        )
        self.islands = a_member_of_each(island)[island]
        self.carver = Carver(graph, least, most, random, halt)
        self.carved: dict[tuple[int, int], list[Ints] | None] = {}
        self.losses: dict[int, int] = {}

    def grouped(self, clusters: Ints, steps: int, heat: float, deadline: float) -> Ints:
        """Cool the clusters from this heat, over the steps or until the deadline. Return the best."""
        keys = np.array(sorted(self.losses), np.int64)
        losses = Losses(keys, np.array([self.losses[key] for key in keys.tolist()], np.float64))
        a_call, started = max(1, _COUNTIES_A_CALL // len(clusters)), search_time()
        clusters, best, done, used = clusters.copy(), clusters, 0, 0.0
        while used < 1 and done < steps and len(self.counties.open) and not self.halt[0]:
            now = heat * (_COLD / heat) ** used
            met = regroup(self.counties, losses, clusters, min(a_call, steps - done), now, self.stream)
            best, done = max(met, best, key=self._worth), done + a_call
            used = max(done / steps, (search_time() - started) / max(deadline - started, 1e-9))
        return best

    def _keys(self, clusters: Ints) -> Ints:
        keys = np.zeros(len(clusters), np.int64)
        np.bitwise_xor.at(keys, clusters, self.counties.keys)
        return keys

    def _worth(self, clusters: Ints) -> int:
        """Return the pieces that these clusters save, as far as is known."""
        broken, keys = self.counties.broken, self._keys(clusters)[np.unique(clusters)].tolist()
        pieces = np.unique((broken * len(clusters) + clusters)[broken >= 0])
        return len(keys) - len(pieces) - sum(self.losses.get(key, 0) for key in keys)

    def _seats(self, clusters: Ints) -> dict[int, int]:
        """Share out each island's districts, so that the most crowded cluster gets the next one."""
        counties, seats = self.counties, dict[int, int]()
        people, units = (
            np.bincount(clusters, column).astype(np.int64).tolist() for column in counties.sums.T
        )
        for island, wanted in enumerate(counties.seats.tolist()):
            here = np.unique(clusters[counties.island == island]).tolist()
            seats |= {one: max(1, int(np.ceil(people[one] / max(counties.most, 1)))) for one in here}
            # The next seat goes where the districts would then be furthest over their least.
            waiting = [
                (-Fraction(people[one], seats[one] + 1), one) for one in here if seats[one] < units[one]
            ]
            heapify(waiting)
            for _ in range(wanted - sum(seats[one] for one in here)):
                one = heappop(waiting)[1]
                seats[one] += 1
                if seats[one] < units[one]:
                    heappush(waiting, (-Fraction(people[one], seats[one] + 1), one))
        return seats

    def carve(self, clusters: Ints) -> int:
        """Carve each new cluster, and note any loss. Return the extra pieces, less a constant."""
        keys, by_unit, failures = self._keys(clusters).tolist(), clusters[self.county], 0
        for cluster, seats in self._seats(clusters).items():
            if (key := (keys[cluster], seats)) not in self.carved:
                self.carved[key], loss = self._best_carving(np.flatnonzero(by_unit == cluster), seats)
                self.losses |= {key[0]: loss} if loss else {}
            failures += self.carved[key] is None
        return failures * self.problem.districts - self._worth(clusters)

    def _best_carving(self, members: Ints, seats: int) -> tuple[list[Ints] | None, int]:
        """Return a cluster's districts, and the pieces that they have beyond the usual number."""
        place, best = self.problem.graph.place[:, 0], None
        usual, least_loss = len(np.unique(place[members])) + seats - 1, _FAILED
        for _ in range(_CARVINGS):
            if (districts := self.carver.districts(members, seats)) is None:
                break
            pieces = sum(len(set(place[units].tolist()) - {-1}) for units in districts)
            loss = pieces + (place[members].min() < 0) - usual
            if best is None or loss < least_loss:
                best, least_loss = districts, int(loss)
            if loss <= 0:
                break
        return best, least_loss

    def plan(self, clusters: Ints) -> Ints | None:
        keys, by_unit, done = self._keys(clusters).tolist(), clusters[self.county], 0
        labels, failed, shares = np.zeros(len(by_unit), np.int64), np.full(len(by_unit), -1), list[int]()
        for cluster, seats in self._seats(clusters).items():
            if (districts := self.carved.get((keys[cluster], seats))) is None:
                failed[by_unit == cluster] = len(shares)
                shares.append(seats)
            for units in districts or ():
                labels[units], done = done, done + 1
        if (rough := bisect(self.problem.graph, failed, np.array(shares), self.random, self.halt)) is None:
            return None
        return np.where(failed >= 0, done + rough, labels)
