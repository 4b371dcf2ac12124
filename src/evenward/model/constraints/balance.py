"""Every group holds a minimum share of a district."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Annotated, Generic, Self, TypedDict

from evenward.errors import InputError
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.numbers import Number, fraction, percent, ratio, share
from evenward.model.options import Option, Several


class BalanceKeywords(TypedDict, Generic[Several], total=False):
    min_share: Annotated[
        Number | Sequence[Number] | Several | None,
        Option("S", "each group's least share of a district: 45%, 0.45 or 9/20; or one each, as 40%:20%"),
    ]
    c: Annotated[Number | Several | None, Option("C", "the same rule as 1 / share")]


@dataclass(frozen=True, eq=False)
class Balance(Constraint):
    """The rule on balance, with one share for each group.

    In a whole plan, an unbalanced district is no fault and scores nothing.
    """

    title = "`min_share=`"
    shares: tuple[Fraction, ...]

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        groups, asked = len(problem.region.groups), given.keys() & {"min_share", "c"}
        if problem.districts and not asked:
            return None
        if not groups:
            whole_plan = "" if asked else " Or for a whole plan that needs no balance, give `districts=`."
            raise InputError(f"Balance needs groups. Name their count columns with `groups=`.{whole_plan}")
        if ("min_share" in given) == ("c" in given):
            raise InputError(
                "Give one of `min_share=` (such as 45%) and `c=` (1 over that share), and not both."
            )
        return cls(_from_c(groups, given["c"]) if "c" in given else _from_shares(groups, given["min_share"]))

    @property
    def uniform(self) -> bool:
        return len(set(self.shares)) == 1

    @property
    def c(self) -> Fraction:
        """The paper's c, where the groups have one share."""
        return 1 / max(self.shares)

    @property
    def denominator(self) -> int:
        return lcm(*(least_share.denominator for least_share in self.shares))

    def as_json(self) -> dict[str, object]:
        return {"min_share": ",".join(map(ratio, self.shares[:1] if self.uniform else self.shares))}


def _from_c(groups: int, c: Number) -> tuple[Fraction, ...]:
    value = fraction(c, "c", "3 or 20/9")
    if value < groups:
        raise InputError(
            f"`c=` is {c}, which asks each of {groups} groups for more than 1/{groups} of a district. They "
            f"can't all hold that. Give a c of {groups} or more."
        )
    return (1 / value,) * groups


def _from_shares(groups: int, min_share: Number | Sequence[Number]) -> tuple[Fraction, ...]:
    listed = min_share if isinstance(min_share, list | tuple) else re.split("[,:]", str(min_share))
    if len(listed) not in (1, groups):
        raise InputError(
            f"`min_share=` gives {len(listed)} shares for {groups} groups. Give one, or one for each group."
        )
    shares = tuple(share(value, "min_share") for value in listed) * (groups // len(listed))
    if not any(shares):
        raise InputError("`min_share=` is 0, which asks for nothing. Give a share such as 45%.")
    if sum(shares) > 1 and len(listed) > 1:
        raise InputError(
            f"The shares in `min_share=` add up to {percent(sum(shares, Fraction(0)))}, more than a whole "
            "district. Lower them."
        )
    if sum(shares) > 1:
        raise InputError(
            f"{groups} groups can't all hold {percent(shares[0])} of a district. "
            f"Give a `min_share=` of at most {'50%' if groups == 2 else f'1/{groups}'}."
        )
    return shares
