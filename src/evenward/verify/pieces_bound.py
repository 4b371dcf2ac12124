"""The fewest extra pieces that any plan has, in exact arithmetic.

Counties and the districts that share them fall into clusters. A cluster of m districts has at least m − 1
extra pieces, so a plan of K districts has at least K less its clusters. Each cluster is a connected set of
whole counties, with the people for a whole number of districts. If every such set costs at least 1 at some
prices, then no plan has more clusters than the whole region costs.
"""

from collections.abc import Iterator

from evenward.model.counties import Patches, county_graph
from evenward.model.multipliers import ClusterPrices
from evenward.model.problem import Problem

#: Prices are refused if more than so many connected sets of counties cost less than 1.
_MOST_SETS = 3_000_000


def fewest_pieces(problem: Problem, prices: ClusterPrices | None) -> int:
    """Return the better of the bound by counting, and that of any prices. Those must have been verified."""
    counties, districts = county_graph(problem), len(problem.windows)
    least, most = problem.min_population, max(problem.max_population or 0, 1)
    bound = sum(max(-(-people // most) - 1, 0) for people in counties.people)
    if prices and counties.graph:
        everyone = sum(counties.people)
        room = prices.under * (districts * most - everyone) + prices.over * (everyone - districts * least)
        bound = max(bound, districts - (most * sum(prices.prices.values()) + room) // (most * prices.scale))
    return counties.forced + bound


def fault_in_clusters(problem: Problem, prices: ClusterPrices) -> str | None:
    """Return why the prices prove nothing, or None. Every set whose counties cost less than 1 is tried."""
    counties = county_graph(problem)
    if not (counties.graph and counties.patches):
        return None
    least, most, districts = problem.min_population, max(problem.max_population or 0, 1), len(problem.windows)
    people, price, scale = counties.people, [0] * len(counties.people), prices.scale
    for unit, amount in prices.prices.items():
        price[counties.county[unit]] += amount

    def seats_for(held: int) -> tuple[int, ...]:
        """Return the fewest and the most districts that these people can make, if they can make any."""
        fewest, largest = max(-(-held // most), 1), min(held // least, districts) if least else districts
        return (fewest, largest) if fewest <= largest else ()

    around = [sum(1 << other for other in counties.graph.around(at).tolist()) for at in range(len(price))]
    # Each set is reached once, from its first county. It may take those `beside` it, and no others `seen`.
    waiting = [
        (1 << at, price[at], people[at], around[at] >> at << at, around[at] | (2 << at) - 1)
        for at in range(len(price))
        if price[at] < scale
    ]
    for _ in range(_MOST_SETS):
        if not waiting:
            return None
        members, paid, held, beside, seen = waiting.pop()
        for seats in seats_for(held):
            room = prices.under * (seats * most - held) + prices.over * (held - seats * least)
            if most * paid + room < most * scale and all(map(seats_for, _parts(counties.patches, members))):
                return "a cluster of counties costs less than its scale"
        while beside:
            beside ^= (bit := 1 << (at := beside.bit_length() - 1))
            if paid + price[at] < scale:
                new = around[at] & ~seen
                waiting.append((members | bit, paid + price[at], held + people[at], beside | new, seen | new))
    return f"over {_MOST_SETS:,} sets of counties would have to be tried"


def _parts(patches: Patches, members: int) -> Iterator[int]:
    """Yield the people of each connected part of these counties. A county's exclave may make a second."""
    left = {patch for patch, county in enumerate(patches.county.tolist()) if members >> county & 1}
    while left:
        reached = [left.pop()]
        for patch in reached:
            reached += (new := left.intersection(patches.graph.around(patch).tolist()))
            left -= new
        yield sum(patches.people[patch] for patch in reached)
