"""Named districts of a whole plan, each with the units that it must hold and perhaps a size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count, islice
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError, counted
from evenward.model.attributes import Categories
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.options import Option, Several
from evenward.model.pairing import by_name

if TYPE_CHECKING:
    from evenward.model.arrays import Exact
    from evenward.model.plan import Plan


class SitesKeywords(TypedDict, Generic[Several], total=False):
    sites: Annotated[
        str | PathLike[str] | Mapping[Any, Any] | Sequence[Any] | None,
        Option("FILE", "named districts: rows of a unit, its District and perhaps a Size; or points"),
    ]
    site_column: Annotated[
        str | None, Option("COL", "its column of the districts' names, if that is in doubt")
    ]


@dataclass(frozen=True, eq=False)
class Sites(Constraint):
    """The rule that names districts, and fixes units in them.

    `fixed` gives each unit's district, if it has one. Every district has one of the `sizes`, or none has.

    `names` are those of all the plan's districts: the sites', and then numbers. `rows` state the rule by id.
    """

    title = "`sites=`"
    fixed: Categories
    sizes: tuple[Fraction, ...]
    rows: list[list[object]]
    names: tuple[str, ...] = ()

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if "sites" not in given:
            return None
        sites: Self = given["sites"]
        named, districts = sites.fixed.names, problem.districts or 0
        if districts < len(named) or (sites.sizes and districts > len(named)):
            sized = ", each with its size" if sites.sizes else ""
            raise InputError(
                f"`sites=` names {counted(len(named), 'district')}{sized}, and the plan is to have "
                f"{districts:,}. Leave out `districts=`, or make the two agree."
            )
        taken = {name.lstrip("0") for name in named}
        numbers = (str(number) for number in count(1) if str(number) not in taken)
        return replace(sites, names=(*named, *islice(numbers, districts - len(named))))

    def positions(self, plan: "Plan") -> list[int]:
        """Return each of a plan's districts as a place in `names`; or −1, if too many are not the sites'."""
        found = by_name(dict(enumerate(plan.names)), dict(enumerate(self.fixed.names)))
        numbered = iter(range(len(self.fixed.names), len(self.names)))
        return [
            found[district] if district in found else next(numbered, -1)
            for district in range(len(plan.names))
        ]

    def claims(self, plan: "Plan") -> dict[int, int]:
        """Pair an earlier plan's districts with sites: by name, or else by the fixed units that they hold."""
        import numpy as np

        found = by_name(dict(enumerate(plan.names)), dict(enumerate(self.fixed.names)))
        both = (self.fixed.values >= 0) & (plan.labels >= 0)
        pairs, times = np.unique([plan.labels[both], self.fixed.values[both]], axis=1, return_counts=True)
        for district, site in pairs.T[np.argsort(-times, kind="stable")].tolist():
            if district not in found and site not in found.values():
                found[district] = site
        return found

    def places(self, plan: "Plan", people: "Exact") -> list[int]:
        """Return a place in `names` for each district of an earlier plan, for a search to begin from.

        A district that `claims` no site takes the free place that is as far down the order of sizes as it is
        by its `people`. Any beyond the last come after it.
        """
        found = self.claims(plan)
        taken = {*found.values(), *self.fixed.values.tolist()}
        if self.sizes:
            held = plan.sums(people).tolist()
            left = sorted(
                set(range(len(held))) - found.keys(), key=lambda district: (-held[district], district)
            )
            sizes = sorted(set(range(len(self.sizes))) - taken, key=lambda at: (-self.sizes[at], at))
            found |= zip(left, sizes, strict=False)
            taken |= set(found.values())
        free = (at for at in count() if at not in taken)
        return [found[district] if district in found else next(free) for district in range(len(plan.names))]

    def as_json(self) -> dict[str, object]:
        return {"sites": self.rows}
