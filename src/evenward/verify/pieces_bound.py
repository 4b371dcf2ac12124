"""The fewest extra pieces that any plan has, in exact arithmetic.

Counties and the districts that share them fall into clusters. A cluster of m districts has at least m − 1
extra pieces, so a plan of K districts has at least K less its clusters. Each cluster is a connected set of
whole counties, with the people for a whole number of districts. If every such set costs at least 1 at some
prices, then no plan has more clusters than the whole region costs.
"""

from evenward.model.counties import county_graph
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
    if counties.graph is None:
        return None
    least, most, districts = problem.min_population, max(problem.max_population or 0, 1), len(problem.windows)
    people, price, scale = counties.people, [0] * len(counties.people), prices.scale
    for unit, amount in prices.prices.items():
        price[counties.county[unit]] += amount
    around = [sum(1 << other for other in counties.graph.around(at).tolist()) for at in range(len(price))]
    # Each set is reached once: from its first county, with those `seen` that it may no longer take.
    waiting = [
        (price[first], people[first], around[first] >> first << first, around[first] | (2 << first) - 1)
        for first in range(len(price))
        if price[first] < scale
    ]
    for _ in range(_MOST_SETS):
        if not waiting:
            return None
        paid, held, beside, seen = waiting.pop()
        fewest, largest = max(-(-held // most), 1), min(held // least, districts) if least else districts
        for seats in (fewest, largest) if fewest <= largest else ():
            room = prices.under * (seats * most - held) + prices.over * (held - seats * least)
            if most * paid + room < most * scale:
                return "a cluster of counties costs less than its scale"
        while beside:
            county = beside.bit_length() - 1
            beside ^= 1 << county
            if paid + price[county] < scale:
                new = around[county] & ~seen
                waiting.append((paid + price[county], held + people[county], beside | new, seen | new))
    return f"over {_MOST_SETS:,} sets of counties would have to be tried"
