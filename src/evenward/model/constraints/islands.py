"""Units that an earlier plan had off their district's main piece may stay in that district, unconnected."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Generic, Self, TypedDict

from evenward.errors import InputError, shorten
from evenward.model.attributes import UnitColumn
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.sites import Sites
from evenward.model.options import Option, Several

if TYPE_CHECKING:
    from evenward.model.arrays import Bools, Exact, Ints
    from evenward.model.plan import Plan


class IslandsKeywords(TypedDict, Generic[Several], total=False):
    keep_islands: Annotated[
        bool | None,
        Option("True", "the start's detached units may stay in their districts", switch=True, negated=True),
    ]


@dataclass(frozen=True, eq=False)
class Islands(Constraint):
    """The rule that an `earlier` plan's islands may stay. `homes` has their labels there, and else −1."""

    title = "`keep_islands=True`"
    earlier: Moved
    homes: UnitColumn

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        wanted = given.get("keep_islands", False)
        if wanted not in (True, False):
            raise InputError(f"`keep_islands=` is '{shorten(wanted)}'. Give True or False.")
        if not wanted:
            return None
        problem.require_whole(given, "keep_islands")
        plans = [given[name] for name in ("start", "rules_from") if name in given]
        if not plans:
            raise InputError(
                "`keep_islands=True` keeps the islands of a plan. Give that plan with `start=`, "
                "`rules_from=` or `compare=`."
            )
        return cls.from_plan(problem, plans[0])

    @classmethod
    def from_plan(cls, problem: ProblemView, plan: "Plan") -> Self:
        earlier = Moved.from_plan(problem, plan)
        return cls(earlier, UnitColumn("the islands", _without_main_pieces(problem, earlier.start.values)))

    def staying(
        self, labels: "Ints", people: "Exact", positions: Sequence[int], names: Sequence[object] = ()
    ) -> "Bools":
        """Return whether each unit is an island that has not moved, and so need not be connected."""
        staying: Bools = (self.homes.values >= 0) & ~self.earlier.movers(labels, people, positions, names)
        return staying

    def at_sites(self) -> "Ints":
        """Return each island's district where that is a site's, and −1 for all other units."""
        import numpy as np

        return np.where(self.homes.values >= 0, self.earlier.at_sites(), -1)

    def as_json(self) -> dict[str, object]:
        return {"keep_islands": True}


def _without_main_pieces(problem: ProblemView, labels: "Ints") -> "Ints":
    """Return the labels with −1 for each district's main piece: that of its site, or else the largest."""
    import numpy as np

    graph, sites = problem.region.graph, problem.get(Sites)
    if graph.complete:
        return np.full(len(labels), -1)
    piece = graph.pieces_within(labels)
    at_site = labels == sites.fixed.values if sites else np.zeros(len(labels))
    leaders = np.flatnonzero((piece == np.arange(len(labels))) & (labels >= 0))
    ranked = leaders[np.lexsort((-np.bincount(piece)[leaders], np.bincount(piece, at_site)[leaders] == 0))]
    main = ranked[np.unique(labels[ranked], return_index=True)[1]]
    return np.where(np.isin(piece, main), -1, labels)
