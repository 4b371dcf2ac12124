"""The instances that constructions and reductions return, and the parts that they share."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Generic, TypeAlias, TypeVar

import networkx as nx

from evenward.errors import InputError, shorten, some
from evenward.model.numbers import Number, fraction

Answer = TypeVar("Answer", covariant=True)
Assignment: TypeAlias = Mapping[Any, Hashable]


@dataclass(frozen=True, eq=False)
class Instance:
    """A NetworkX graph with text ids and whole counts `p1` and `p2`, and the rules to solve it by."""

    graph: Any = field(repr=False)
    c: Fraction
    max_units: int | None

    @property
    def weights(self) -> dict[str, int]:
        """Each unit's weight."""
        return {unit: counts["p1"] + counts["p2"] for unit, counts in self.graph.nodes(data=True)}


@dataclass(frozen=True, eq=False)
class Construction(Instance):
    """An instance (`graph`, `c`, `max_units`) with the paper's solution of its star LP."""

    fractional: dict[frozenset[str], Fraction] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Reduction(Instance, Generic[Answer]):
    """An instance (`graph`, `c`, `max_units`) that encodes another problem.

    No plan covers more than `target`, and one covers that much exactly when the problem's answer is
    yes. An optimization problem has no target.
    """

    target: int | None
    _decode: Callable[[Assignment], Answer] = field(repr=False)

    def answer(self, assignment: Assignment) -> Answer:
        """Take a plan, as a mapping of unit id to district, back to the source problem.

        A solution is checked before it is returned. For a decision problem, None means that this plan
        spells out no solution; that is a "no" only if the plan is optimal.
        """
        if not isinstance(assignment, Mapping):
            raise InputError(
                f"The plan is a {type(assignment).__name__}. Give a mapping from unit id to district, "
                "such as result.assignment."
            )
        if unknown := [unit for unit in assignment if unit not in self.graph]:
            raise InputError(f"This instance has no unit {some(unknown)}. Give a plan of its own graph.")
        return self._decode(assignment)


def read_c(c: Number) -> Fraction:
    ratio = fraction(c, "c", "3 or 20/9")
    if ratio < 2:
        raise InputError(f"c is {shorten(c)}, which asks both groups for over half. Give a c of 2 or more.")
    return ratio


def tight_counts(c: Fraction) -> tuple[int, int]:
    """Return the least whole counts that only just balance: 1 and c − 1, times c's denominator.

    >>> tight_counts(Fraction(20, 9))
    (9, 11)
    """
    return c.denominator, c.numerator - c.denominator


def hubs_over(members: Iterable[str], hubs: Mapping[str, list[str]], c: Fraction, heavy: str = "p2") -> Any:
    """Join each hub to its members, with a count in group `heavy` that takes all of them to balance.

    A district needs as many members as its hubs have edges, so no two of its hubs share a member.
    The balanced districts, stars or not, are therefore the hubs with all their members.
    """
    small, large = tight_counts(c)
    nothing, light = {"p1": 0, "p2": 0}, "p1" if heavy == "p2" else "p2"
    graph = nx.Graph()
    graph.add_nodes_from(members, **nothing | {light: small})
    for hub, hub_members in hubs.items():
        graph.add_node(hub, **nothing | {heavy: large * len(hub_members)})
        graph.add_edges_from((hub, member) for member in hub_members)
    return graph


def together(assignment: Assignment, first: str, *others: str) -> bool:
    """Return whether the plan puts all these units in one district."""
    return all(unit in assignment and assignment[unit] == assignment[first] for unit in (first, *others))


def listed(values: Any, name: str, example: str) -> list[Any]:
    if not isinstance(values, Iterable):
        raise InputError(f"{name} is {shorten(values)}, not a collection. Write it like {example}.")
    return list(values)
