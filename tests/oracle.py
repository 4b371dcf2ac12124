"""Exhaustive search and small random regions. None of it uses the product's arithmetic."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations

import networkx as nx

import evenward


def with_counts(graph, counts):
    graph = nx.convert_node_labels_to_integers(graph)
    graph.graph.pop("districts", None)
    for unit, own in zip(graph, counts, strict=True):
        graph.nodes[unit]["counts"] = tuple(count if type(count) is int else Fraction(count) for count in own)
        graph.nodes[unit].update({f"g{group}": count for group, count in enumerate(own)})
    return graph


def region_of(graph, **options):
    groups = len(graph.nodes[0]["counts"])
    return evenward.read(graph, groups=[f"g{group}" for group in range(groups)], **options)


def totals(graph, units):
    return [sum(group) for group in zip(*(graph.nodes[u]["counts"] for u in units), strict=True)]


def allowed(
    graph,
    units,
    min_share,
    max_units=None,
    shape="star",
    radius=None,
    population=None,
    min_population=None,
    max_population=None,
):
    if len(units) > (max_units or len(units)):
        return False
    counts = totals(graph, units)
    shares = min_share if isinstance(min_share, list) else [min_share] * len(counts)
    if any(
        count * share.denominator < share.numerator * sum(counts)
        for count, share in zip(counts, shares, strict=True)
    ):
        return False
    people = sum(graph.nodes[unit][population] for unit in units) if population else sum(counts)
    if people < (min_population or 0) or (max_population is not None and people > max_population):
        return False
    if shape == "connected" or radius:
        centres = units if radius else list(units)[:1]
        return any(reaches_all(graph, set(units), centre, radius or len(units)) for centre in centres)
    return any(all(u == centre or u in graph[centre] for u in units) for centre in units)


def reaches_all(graph, units, centre, hops):
    seen = ring = {centre}
    while ring and hops:
        ring = {other for unit in ring for other in graph[unit] if other in units} - seen
        seen, hops = seen | ring, hops - 1
    return seen == units


def districts(graph, **rules):
    """Every allowed district, with its weight. The graph remembers them, as several checks ask."""
    known = graph.graph.setdefault("districts", {})
    if repr(rules) not in known:
        subsets = (units for size in range(1, len(graph) + 1) for units in combinations(graph, size))
        known[repr(rules)] = {
            frozenset(units): Fraction(sum(totals(graph, units)))
            for units in subsets
            if allowed(graph, units, **rules)
        }
    return known[repr(rules)]


def optimum(graph, **rules):
    by_first = {unit: [] for unit in graph}
    for units, weight in districts(graph, **rules).items():
        by_first[min(units)].append((units, weight))

    @cache
    def best(free):
        if not free:
            return 0
        first = min(free)
        return max(
            [best(free - {first})] + [w + best(free - units) for units, w in by_first[first] if units <= free]
        )

    return best(frozenset(graph))


def grouped(assignment):
    members = {}
    for unit, district in assignment.items():
        members.setdefault(district, []).append(unit)
    return list(members.values())


def cover(graph, assignment, **rules):
    """The plan's exact cover, once every district has been found allowed."""
    assert all(allowed(graph, units, **rules) for units in grouped(assignment))
    return Fraction(sum(totals(graph, assignment)))


def random_graph(rng, most=10):
    size = rng.randint(1, most)
    kind = rng.choice(["sparse", "middling", "dense", "tree", "wheel", "clique"])
    if kind == "tree":
        return nx.random_labeled_tree(size, seed=rng.randrange(10**6))
    if kind == "wheel":
        return nx.wheel_graph(size)
    density = {"sparse": 0.2, "middling": 0.4, "dense": 0.7, "clique": 1}[kind]
    return nx.gnp_random_graph(size, density, seed=rng.randrange(10**6))


def random_counts(rng, size, groups=2, kind=None):
    kind = kind or rng.choice(["tiny", "lopsided", "binary", "huge", "near ties", "mixed sizes", "decimal"])

    def unit():
        if rng.random() < 0.12 and kind != "binary":
            return [0] * groups
        lead = rng.randrange(groups)
        draw = {
            "tiny": lambda g: rng.randint(0, 4),
            "lopsided": lambda g: rng.randint(0, 1000 if g == lead else 200),
            "binary": lambda g: int(g == lead),
            "huge": lambda g: rng.randint(0, 2**62 if g == lead else 2**60),
            "near ties": lambda g: rng.randint(0, 3) * 10**18 + rng.randint(0, 1),
            "mixed sizes": lambda g: rng.randint(0, 10 ** rng.randint(0, 17)),
            "decimal": lambda g: f"{rng.randint(0, 30) / 10}",
            "prorated": lambda g: f"{rng.randint(0, 3) * 4000}.{rng.choice([0, 1, 10**15 - 1]):015d}",
        }[kind]
        return [draw(group) for group in range(groups)]

    return [unit() for _ in range(size)]


def random_case(seed, most=10, kind=None):
    """A graph with counts, and rules for it."""
    rng = random.Random(seed)
    graph, groups = random_graph(rng, most), rng.choice([2, 2, 2, 3])
    shares = (
        ["1/2", "9/20", "2/5", "1/3", "1/10", "0.3333333333333333"] if groups == 2 else ["1/3", "1/4", "1/6"]
    )
    rules = {
        "min_share": Fraction(rng.choice(shares)),
        "max_units": rng.choice([None, None, None, 1, 2, 3, 4]),
    }
    return with_counts(graph, random_counts(rng, len(graph), groups, kind)), rules


def leaning_grid(rows, columns, seed=0):
    rng, graph = random.Random(seed), nx.grid_2d_graph(rows, columns)
    for row, column in graph:
        graph.nodes[row, column].update(people=rng.randint(5, 15), county=f"{row // 5}-{column // 5}")
    leans = [min(0.95, max(0.05, rng.gauss(0.25 + 0.7 * column / columns, 0.2))) for _, column in graph]
    return with_counts(graph, [(round(40 * lean), round(40 - 40 * lean)) for lean in leans])


def partitions(units, parts):
    if not units:
        yield from [[]] * (parts == 0)
    elif 0 < parts <= len(units):
        yield from ([[units[0]], *rest] for rest in partitions(units[1:], parts - 1))
        for rest in partitions(units[1:], parts):
            yield from ([*rest[:at], [units[0], *rest[at]], *rest[at + 1 :]] for at in range(parts))
