"""Judge a plan against the rules, in exact arithmetic."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from evenward.errors import counted, shorten, some
from evenward.model.arrays import Exact, Flags, Ints, exact
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.region import Graph, Region, unscaled
from evenward.model.rules import Rules
from evenward.model.settings import percent


@dataclass(frozen=True, eq=False)
class Findings:
    """Each district's size, scaled counts, balance and population; and faults by district, or under None."""

    sizes: Ints
    counts: Exact
    balanced: Flags
    cut_edges: int
    people: Exact | None
    splits: int | None
    faults: list[tuple[int | None, str]]

    @property
    def covered(self) -> int:
        return int(self.counts[self.balanced].sum())


def examine(region: Region, rules: Rules, plan: Plan) -> Findings:
    inside = np.flatnonzero(plan.labels != UNCOVERED)
    sizes = np.bincount(plan.labels[inside], minlength=len(plan.names))
    counts = np.zeros((len(sizes), len(region.groups)), region.counts.dtype)
    np.add.at(counts, plan.labels[inside], region.counts[inside])
    wide = exact(counts, room=2 * rules.denominator)
    weights = wide.sum(axis=1)
    spare = wide * rules.denominator - weights[:, None] * np.array(rules.numerators, wide.dtype)
    fair = (spare >= 0).all(axis=1)

    found = list(_shape_faults(region.graph, rules, plan, sizes))
    for district in [] if rules.districts else np.flatnonzero(~fair).tolist():
        group = int(np.argmin(spare[district]))
        held, share = (
            percent(Fraction(int(counts[district, group]), int(weights[district]))),
            percent(rules.shares[group]),
        )
        amount = "just" if held == share else f"{held} of it,"
        found.append(
            (district, f"is not balanced: {shorten(region.groups[group])} holds {amount} under {share}")
        )
    if rules.max_units:
        for district in np.flatnonzero(sizes > rules.max_units).tolist():
            found.append((district, f"has {sizes[district]:,} units, over the limit of {rules.max_units:,}"))
    people = None
    if rules.population:
        people = np.zeros(len(sizes), rules.population.values.dtype)
        np.add.at(people, plan.labels[inside], rules.population.values[inside])
        found += _population_faults(rules, people)
    faults: list[tuple[int | None, str]] = [
        (district, f"District {shorten(plan.names[district])} {fault}.") for district, fault in sorted(found)
    ]
    cut_edges = _cut_edges(region.graph, plan, sizes)
    splits = _splits(rules.together.codes, plan) if rules.together else None
    faults += [(None, fault) for fault in _plan_faults(region, rules, plan, cut_edges, splits)]
    return Findings(sizes, counts, fair & (weights > 0), cut_edges, people, splits, faults)


def _population_faults(rules: Rules, people: Exact) -> Iterator[tuple[int, str]]:
    assert rules.population is not None
    scale = rules.population.scale
    for district, own in enumerate(people.tolist()):
        if own < rules.least:
            yield (
                district,
                f"has a population of {unscaled(own, scale):,}, under the least, "
                f"{unscaled(rules.least, scale):,}",
            )
        elif rules.most is not None and own > rules.most:
            yield (
                district,
                f"has a population of {unscaled(own, scale):,}, over the most, "
                f"{unscaled(rules.most, scale):,}",
            )


def _plan_faults(
    region: Region, rules: Rules, plan: Plan, cut_edges: int, splits: int | None
) -> Iterator[str]:
    if rules.districts:
        if len(plan.names) != rules.districts:
            yield f"The plan has {counted(len(plan.names), 'district')}, not {rules.districts:,}."
        if left := [region.ids[unit] for unit in np.flatnonzero(plan.labels == UNCOVERED).tolist()]:
            yield f"The plan leaves {counted(len(left), 'unit')} in no district: {some(left)}."
    if rules.max_cut_edges is not None and cut_edges > rules.max_cut_edges:
        yield f"The plan has {counted(cut_edges, 'cut edge')}, over the limit of {rules.max_cut_edges:,}."
    if rules.together and rules.max_splits is not None and (splits or 0) > rules.max_splits:
        name = shorten(rules.together.name)
        yield f"The plan splits {splits:,} of {name}, over the limit of {rules.max_splits:,}."


def _splits(places: Ints, plan: Plan) -> int:
    """How many of the named places lie in more than one district."""
    named = (places >= 0) & (plan.labels != UNCOVERED)
    pairs = np.unique(places[named] * len(plan.names) + plan.labels[named])
    return int(np.count_nonzero(np.bincount(pairs // max(len(plan.names), 1)) > 1))


def _shape_faults(graph: Graph, rules: Rules, plan: Plan, sizes: Ints) -> Iterator[tuple[int, str]]:
    if graph.complete:
        return
    labels = plan.labels
    within = labels[graph.tails] == labels[graph.neighbours]
    inner_degree = np.bincount(graph.tails[within], minlength=graph.units)
    widest = np.zeros(len(sizes), np.int64)
    np.maximum.at(widest, labels[labels != UNCOVERED], inner_degree[labels != UNCOVERED])
    doubtful = np.flatnonzero(widest < sizes - 1)
    if not len(doubtful):
        return
    inner = graph.keeping(within)
    piece = inner.pieces()
    leaders = (piece == np.arange(graph.units)) & (labels != UNCOVERED)
    pieces = np.bincount(labels[leaders], minlength=len(sizes))
    members = plan.districts() if (rules.radius or 1) > 1 else []
    for district in doubtful.tolist():
        if pieces[district] > 1:
            yield district, f"is not connected: it falls into {pieces[district]:,} pieces"
        elif rules.radius == 1:
            yield district, "is not a star: none of its units neighbours all the others"
        elif rules.radius and not _has_centre(inner, members[district], rules.radius):
            yield district, f"has no unit within {rules.radius} hops of all its others"


def _has_centre(inner: Graph, members: list[int], radius: int) -> bool:
    """Each unit that fails is far from another, and the centre must be near both."""
    around = {unit: inner.around(unit).tolist() for unit in members}

    def near(centre: int) -> set[int]:
        seen = ring = {centre}
        for _ in range(min(radius, len(members))):
            ring = {other for unit in ring for other in around[unit]} - seen
            seen = seen | ring
        return seen

    candidates = set(members)
    while candidates:
        missed = around.keys() - near(candidates.pop())
        if not missed:
            return True
        candidates &= near(missed.pop())
    return False


def _cut_edges(graph: Graph, plan: Plan, sizes: Ints) -> int:
    if graph.complete:
        blocks = [*sizes.tolist(), graph.units - int(sizes.sum())]
        return graph.edges - sum(size * (size - 1) // 2 for size in blocks)
    return int(np.count_nonzero(plan.labels[graph.tails] != plan.labels[graph.neighbours])) // 2
