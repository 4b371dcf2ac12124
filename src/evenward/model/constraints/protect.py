"""In some districts of a whole plan, a group holds a share of its own, as voting-rights law may ask."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError, shorten
from evenward.model.attributes import Amounts
from evenward.model.constraints.base import Constraint, Given, ProblemView, integer_in
from evenward.model.numbers import percent, ratio, share, whole
from evenward.model.options import Option, Several


class ProtectKeywords(TypedDict, Generic[Several], total=False):
    protect: Annotated[
        Sequence[Any] | None,
        Option("N COL OF SHARE", "in at least N districts, COL is at least SHARE of the column OF", words=4),
    ]


@dataclass(frozen=True, eq=False)
class Protection(Amounts):
    """One protected group's counts, and what is asked for it.

    In at least so many `districts`, the first of two columns is this `share` of the second, or more.
    """

    districts: int
    column: str
    of: str
    share: Fraction

    @property
    def words(self) -> str:
        return f"{shorten(self.column)} at least {percent(self.share)} of {shorten(self.of)}"


@dataclass(frozen=True, eq=False)
class Protect(Constraint):
    """The rule that protects groups.

    A district in which the second column is 0 does not count. One may count for several protections.
    """

    title = "`protect=`"
    protections: tuple[Protection, ...]

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        listed = given.get("protect", ())
        if not isinstance(listed, list | tuple) or not all(isinstance(item, list | tuple) for item in listed):
            listed = [listed]
        if not listed:
            return None
        problem.require_whole(given, "protect")
        return cls(tuple(_protection(problem, item) for item in listed))

    def as_json(self) -> dict[str, object]:
        return {
            "protect": [
                [protection.districts, protection.column, protection.of, ratio(protection.share)]
                for protection in self.protections
            ]
        }


def _protection(problem: ProblemView, given: Any) -> Protection:
    if not isinstance(given, list | tuple) or len(given) != 4:
        raise InputError(
            f"`protect=` is {shorten(given)}. Give a number of districts, two columns and a share, as "
            "(2, 'BLACK_VAP', 'TOTAL_VAP', '50%')."
        )
    number, part_name, whole_name, least_share = given
    districts, least = whole(integer_in(number), "protect", least=0), share(least_share, "protect")
    (column, of), counts = problem.region.columns.table_of([str(part_name), str(whole_name)], "`protect=`")
    if not least:
        raise InputError("The share in `protect=` is 0, which asks for nothing. Give one such as 50%.")
    if districts > (problem.districts or 0):
        raise InputError(
            f"`protect=` asks for {districts:,} districts, and the plan has {problem.districts:,}. Ask for "
            "fewer."
        )
    part, everyone = counts.values.sum(axis=0).tolist()
    if part > everyone:
        raise InputError(
            f"{shorten(column)} adds up to more than {shorten(of)}, so it is no part of it. In `protect=`, "
            "name the group first and then the whole."
        )
    return Protection(counts.name, counts.values, counts.scale, districts, column, of, least)
