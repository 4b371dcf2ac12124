"""Named districts of a whole plan, each with the units that it must hold and perhaps a size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count, islice
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError, counted
from evenward.model.attributes import Categories
from evenward.model.constraints.base import Constraint, Given
from evenward.model.options import Option, Several

if TYPE_CHECKING:
    from evenward.model.arrays import Exact, Ints
    from evenward.model.plan import Plan
    from evenward.model.problem import Problem


class SitesKeywords(TypedDict, Generic[Several], total=False):
    sites: Annotated[
        str | PathLike[str] | Mapping[Any, Any] | Sequence[Any] | None,
        Option("FILE", "named districts: rows of a unit, its District and perhaps a Size; or points"),
    ]


@dataclass(frozen=True, eq=False)
class Sites(Constraint):
    """`fixed` gives each unit's district, if it has one. Every district has one of the `sizes`, or none has.

    `names` are those of all the plan's districts: the sites', and then numbers. `rows` state the rule by id.
    """

    title = "`sites=`"
    fixed: Categories
    sizes: tuple[Fraction, ...]
    rows: list[list[object]]
    names: tuple[str, ...] = ()

    @classmethod
    def build(cls, problem: "Problem", given: Given) -> Self | None:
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
        """Each of a plan's districts as a place in `names`; or −1, if it has too many that are not named."""
        sites = {name: at for at, name in enumerate(self.fixed.names)}
        names = list(map(str, plan.names))
        # A spreadsheet takes the zeros off 01.
        bare = {name.lstrip("0"): at for name, at in sites.items() if name.isdigit() and name not in names}
        found = [sites[name] if name in sites else bare.pop(name.lstrip("0"), None) for name in names]
        numbered = iter(range(len(sites), len(self.names)))
        return [next(numbered, -1) if own is None else own for own in found]

    def matched(self, plan: "Plan", people: "Exact") -> "Ints":
        """Each unit's place in `names` under an earlier plan, whose districts may go by other names.

        Such a district is the one whose fixed units it has most of, or else the free one that is as far
        down the order of sizes as it is by its `people`. Any beyond the last come after it.
        """
        import numpy as np

        found = {own: at for own, at in enumerate(self.positions(plan)) if 0 <= at < len(self.fixed.names)}
        both = (self.fixed.values >= 0) & (plan.labels >= 0)
        pairs, times = np.unique([plan.labels[both], self.fixed.values[both]], axis=1, return_counts=True)
        for own, at in pairs.T[np.argsort(-times, kind="stable")].tolist():
            if own not in found and at not in found.values():
                found[own] = at
        taken = {*found.values(), *self.fixed.values.tolist()}
        if self.sizes:
            held = plan.sums(people).tolist()
            left = sorted(set(range(len(held))) - found.keys(), key=lambda own: (-held[own], own))
            sizes = sorted(set(range(len(self.sizes))) - taken, key=lambda at: (-self.sizes[at], at))
            found |= zip(left, sizes, strict=False)
            taken |= set(found.values())
        free = (at for at in count() if at not in taken)
        places = [found[own] if own in found else next(free) for own in range(len(plan.names))]
        labels: Ints = np.array([*places, -1])[plan.labels]
        return labels

    def as_json(self) -> dict[str, object]:
        return {"sites": self.rows}

    def describe(self, problem: "Problem") -> str:
        return counted(len(self.fixed.names), "site") + (" with sizes" if self.sizes else "")


def labels_of(earlier: "Plan", problem: "Problem") -> "Ints":
    sites, population = problem.get(Sites), problem.population
    return sites.matched(earlier, population.people.values) if sites and population else earlier.labels
