"""Few people change district, from a given plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError
from evenward.model.attributes import Categories, UnitColumn
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.constraints.population import Population, labels_of, places_of
from evenward.model.constraints.sites import Sites
from evenward.model.numbers import Number, ratio, share
from evenward.model.options import Option, Several
from evenward.model.pairing import by_name, by_overlap

if TYPE_CHECKING:
    from evenward.model.arrays import Bools, Exact, Ints
    from evenward.model.plan import Plan


class MovedKeywords(TypedDict, Generic[Several], total=False):
    start: Annotated[
        str | PathLike[str] | Mapping[Any, Any] | None,
        Option("PLAN", "the whole plan to begin from, or to measure from: a file or a column", plan=True),
    ]
    plan_column: Annotated[str | None, Option("COL", "the column of a plan's file that holds the district")]
    max_moved: Annotated[
        Number | Several | None, Option("SHARE", "at most this share of the people change district")
    ]


@dataclass(frozen=True, eq=False)
class Moved(Constraint):
    """The rule on the people who change district.

    A unit has moved if it had a district at the `start`, and its new district is not paired with that one.

    With sites, the start's labels are places among the sites' names. The `pinned` ones have a site's name or
    hold its units, so they are that site's district. A `rooted` site has fixed units, and pairs in no other
    way. `areas` are the coarser units that the start was drawn on, if it was.
    """

    title = "`start=`"
    # Programs pass `**result.rules` beside a new `start` and `max_moved`, and a keyword can't come twice.
    in_rules = False
    start: Categories
    cap: Fraction | None
    pinned: frozenset[int]
    rooted: frozenset[int]
    areas: UnitColumn | None = None

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if "start" not in given:
            if "max_moved" in given:
                raise InputError("`max_moved=` limits the change from a plan. Give that plan with `start=`.")
            return None
        problem.require_whole(given, "start")
        cap = share(given["max_moved"], "max_moved") if "max_moved" in given else None
        return cls.from_plan(problem, given["start"], cap)

    @classmethod
    def from_plan(cls, problem: ProblemView, plan: "Plan", cap: Fraction | None = None) -> Self:
        sites = problem.get(Sites)
        names = dict(zip(places_of(plan, problem), map(str, plan.names), strict=True))
        return cls(
            Categories(
                "the start", labels_of(plan, problem), [names.get(at, "") for at in range(max(names) + 1)]
            ),
            cap,
            pinned=frozenset(sites.claims(plan).values() if sites else ()),
            rooted=frozenset(sites.fixed.values.tolist() if sites else ()) - {-1},
            areas=None if plan.areas is None else UnitColumn("the start's areas", plan.areas),
        )

    def at_sites(self) -> "Ints":
        """Return each unit's district at the start where that is a site's, and else −1."""
        import numpy as np

        return np.where(np.isin(self.start.values, list(self.pinned)), self.start.values, -1)

    def most_people(self, problem: ProblemView) -> int | None:
        return None if self.cap is None else int(self.cap * int(problem.the(Population).people.values.sum()))

    def pairs(
        self, labels: "Ints", people: "Exact", positions: Sequence[int], names: Sequence[object] = ()
    ) -> dict[int, int]:
        """Pair a plan's districts with the start's: by site, then by any `names`, then so that fewest move.

        `positions` has each district's place among the sites' names.
        """
        found = {district: site for district, site in enumerate(positions) if site in self.pinned}
        settled = self.pinned | self.rooted
        free = {district for district, site in enumerate(positions) if site not in settled}
        earlier = {
            label: name for label, name in enumerate(self.start.names) if name and label not in self.pinned
        }
        found |= by_name({district: name for district, name in enumerate(names) if district in free}, earlier)
        left = sorted(earlier.keys() - found.values())
        return found | by_overlap(labels, sorted(free - found.keys()), self.start.values, left, people)

    def homes(
        self, labels: "Ints", people: "Exact", positions: Sequence[int], names: Sequence[object] = ()
    ) -> "Ints":
        """Return the plan's district in which each unit would not have moved, or −1 if there is none."""
        import numpy as np

        heirs = {label: district for district, label in self.pairs(labels, people, positions, names).items()}
        by_label = [heirs.get(label, -1) for label in range(len(self.start.names))]
        homes: Ints = np.array([*by_label, -1], np.int64)[self.start.values]
        return homes

    def movers(
        self, labels: "Ints", people: "Exact", positions: Sequence[int], names: Sequence[object] = ()
    ) -> "Bools":
        """Return whether each unit has moved."""
        return self.away_from(self.homes(labels, people, positions, names), labels)

    def away_from(self, homes: "Ints", labels: "Ints") -> "Bools":
        """Return whether each unit has moved, for a plan whose `homes` are known."""
        moved: Bools = (self.start.values >= 0) & ((homes != labels) | (homes < 0))
        return moved

    def as_json(self) -> dict[str, object]:
        return {"max_moved": None if self.cap is None else ratio(self.cap)}
