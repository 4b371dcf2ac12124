"""The first party wins enough districts, or few enough. Each limit is a quota, as a protected group's is."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from evenward.methods.annealing.graph import SearchGraph, shrunk
from evenward.methods.annealing.whole.terms.interface import Term
from evenward.methods.annealing.whole.terms.protect import ProtectTerm
from evenward.methods.common.partisan import leads
from evenward.model.constraints.fairness import Fairness
from evenward.model.problem import Problem


@dataclass(frozen=True, eq=False)
class SeatsTerm(ProtectTerm):
    """The term for one limit on seats. Its total is the districts that the first party misses, or wins."""

    @classmethod
    def build(cls, problem: Problem, graph: SearchGraph) -> Iterator[Term]:
        if not (rule := problem.get(Fairness)):
            return
        districts = len(problem.windows)
        for at, votes in enumerate(rule.elections):
            # Leads are rounded down if at all, so a district that passes here passes exactly.
            turnout, lead = shrunk(votes.values.sum(axis=1), up=True), leads(votes)
            ahead, behind = shrunk(lead, up=False), shrunk(-lead, up=False)
            scale, of = ahead.factor / turnout.factor / 2, f" for {votes.title}" * (len(rule.elections) > 1)
            if rule.min_seats:
                table, caps = (
                    np.column_stack([ahead.values, turnout.values]),
                    {f"seats not won {at}": float(districts - rule.min_seats)},
                )
                yield cls(caps, table, scale, f"`min_seats=`{of}", least_slack=1.0)
            if rule.max_seats is not None and rule.max_seats < districts:
                table, caps = (
                    np.column_stack([behind.values, turnout.values]),
                    {f"seats won {at}": float(rule.max_seats)},
                )
                yield cls(caps, table, scale, f"`max_seats=`{of}", "raise", least_whole=0.0)
