"""Planar 1-in-3SAT, as districting with stars of three units at degree 3.

A variable is a ring that alternates between the groups, four units for each of its occurrences. The
ring's two perfect matchings are the two truth values. Each occurrence is wired like this, where
1 and 2 are counts of p1, and (1) and (2) are counts of p2:

    ... (1) --- 2 ------- (2) --- 1 ...        the ring
                |          |
            bonus (1)    tip 1 --- gate (2) --- clause 2
                                      |
                                   spare 1

False: the ring's two heavy units pair up, and the gate takes the tip and the spare. True: they pair
outwards and take the bonus and the tip, so the gate is covered only if it takes the clause.

At c = 2 a plan covers twice its p2. The heavy (2), the bonus and the gate hold at most 4 of that, or
5 with the clause. They reach 5 only when true, and 4 without the clause only when false. So a clause
yields at most 13, and 16 with its three light (1)s. If every clause does, all p2 on the rings is
covered, so each ring is perfectly matched, and each clause has exactly one true literal.
"""

from collections.abc import Iterable
from fractions import Fraction
from numbers import Integral
from typing import Any

import networkx as nx

from evenward.errors import InputError, shorten
from evenward.theory.instances import Assignment, Reduction, listed, together

_COVER_PER_CLAUSE = 32


def one_in_three_sat(clauses: Iterable[Iterable[int]]) -> Reduction[dict[int, bool] | None]:
    """Reduce 1-in-3SAT to districting (section 3, appendix A, with a repaired gadget).

    The question is whether exactly one literal of every clause can be true.

    A clause is three non-zero integers: 2 is variable 2, and -2 its negation. A literal that is
    repeated counts each time. The graph has 25 units a clause and degree at most 3, and is planar if
    the formula's incidence graph is. c is 2, `max_units` is 3, and the target is 32 a clause.
    `answer` gives the value of each variable that occurs. Takes linear time.

    >>> import evenward
    >>> case = one_in_three_sat([(1, 2, 3), (-1, -2, 3), (1, 1, -2)])
    >>> region = evenward.read(case.graph, groups="p1,p2")
    >>> evenward.solve(region, c=case.c, max_units=case.max_units, gap=0).covered < case.target
    True
    """
    formula = [_clause(clause) for clause in listed(clauses, "clauses", "[(1, -2, 3)]")]
    if not formula:
        raise InputError("The formula has no clauses. Give at least one, such as (1, -2, 3).")
    graph = nx.Graph()
    graph.add_nodes_from((f"clause-{index}" for index in range(len(formula))), p1=2, p2=0)
    occurrences = _occurrences(formula)
    for variable, slots in occurrences.items():
        ring = [f"ring-{variable}-{place}" for place in range(4 * len(slots))]
        for turn, (clause, slot) in enumerate(slots):
            _wire(graph, ring[4 * turn : 4 * turn + 4], clause, slot, formula[clause][slot] > 0)
        nx.add_cycle(graph, ring)

    def decode(assignment: Assignment) -> dict[int, bool] | None:
        values = {v: together(assignment, f"ring-{v}-0", f"ring-{v}-1") for v in occurrences}
        true = (sum(values[abs(literal)] == (literal > 0) for literal in clause) for clause in formula)
        return values if all(count == 1 for count in true) else None

    return Reduction(graph, Fraction(2), 3, _COVER_PER_CLAUSE * len(formula), decode)


def _clause(given: Iterable[int]) -> tuple[int, ...]:
    literals = listed(given, "A clause", "(1, -2, 3)")
    if len(literals) != 3 or not all(
        isinstance(literal, Integral) and not isinstance(literal, bool) and literal for literal in literals
    ):
        raise InputError(f"{shorten(literals)} is not a clause. Give three non-zero integers, as (1, -2, 3).")
    return tuple(map(int, literals))


def _occurrences(formula: list[tuple[int, ...]]) -> dict[int, list[tuple[int, int]]]:
    """Return each variable's (clause, slot) pairs, in the order of a planar drawing if there is one."""
    incidence = nx.Graph()
    for index, clause in enumerate(formula):
        for slot, literal in enumerate(clause):
            nx.add_path(incidence, [abs(literal), (index, slot), f"clause-{index}"])
    planar, drawing = nx.check_planarity(incidence)
    around = drawing.neighbors_cw_order if planar else incidence.neighbors
    variables = sorted({abs(literal) for clause in formula for literal in clause})
    return {variable: list(around(variable)) for variable in variables}


def _wire(graph: Any, stretch: list[str], clause: int, slot: int, positive: bool) -> None:
    """Add one occurrence. A true variable pairs units 0 with 1 and 2 with 3 of each stretch of its ring."""
    heavy_p1, heavy_p2 = stretch[2 if positive else 0], stretch[1]
    for place, unit in enumerate(stretch):
        count = 2 if unit in (heavy_p1, heavy_p2) else 1
        graph.add_node(unit, p1=0 if place % 2 else count, p2=count if place % 2 else 0)
    bonus, tip, gate, spare = (f"{role}-{clause}-{slot}" for role in ("bonus", "tip", "gate", "spare"))
    graph.add_nodes_from([tip, spare], p1=1, p2=0)
    graph.add_node(bonus, p1=0, p2=1)
    graph.add_node(gate, p1=0, p2=2)
    graph.add_edges_from([(heavy_p1, bonus), (gate, spare)])
    nx.add_path(graph, [heavy_p2, tip, gate, f"clause-{clause}"])
