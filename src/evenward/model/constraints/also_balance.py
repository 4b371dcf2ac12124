"""A district is balanced only if further sets of columns, such as other elections, are balanced too."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError, some
from evenward.model.attributes import Amounts
from evenward.model.constraints.balance import Balance
from evenward.model.constraints.base import Constraint, Given, ProblemView, column_sets_in, names_in
from evenward.model.numbers import percent
from evenward.model.options import Option, Several


class AlsoBalanceKeywords(TypedDict, Generic[Several], total=False):
    also_balance: Annotated[
        str | Sequence[str | Sequence[str]] | None,
        Option("C,D", "these columns, such as another election's, must be balanced too", words=1),
    ]


@dataclass(frozen=True, eq=False)
class Election(Amounts):
    """Counts by unit and group, of which each group must hold its share."""

    groups: tuple[str, ...]
    shares: tuple[Fraction, ...]


@dataclass(frozen=True, eq=False)
class AlsoBalance(Constraint):
    """The rule that further elections must be balanced too.

    A district with no counts at all in one of the elections is not unbalanced by it.
    """

    title = "`also_balance=`"
    elections: tuple[Election, ...]

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        listed = column_sets_in(given, "also_balance")
        return cls(tuple(_election(problem, columns) for columns in listed)) if listed else None

    def as_json(self) -> dict[str, object]:
        return {"also_balance": [list(election.groups) for election in self.elections]}


def _election(problem: ProblemView, given: Any) -> Election:
    columns, balance = problem.region.columns, problem.get(Balance)
    if not balance:
        raise InputError("`also_balance=` holds more columns to `min_share=`. Give that and `groups=` too.")
    groups, counts = columns.table_of(names_in(given, columns, "also_balance"), "`also_balance=`")
    if len(set(groups)) < max(len(groups), 2):
        raise InputError(
            f"`also_balance=` is {some(groups)}. Give two or more different columns each time, as DEM,REP."
        )
    if not balance.uniform and len(groups) != len(balance.shares):
        raise InputError(
            f"`also_balance=` names {len(groups)} columns, and `min_share=` gives {len(balance.shares)} "
            "shares. Give a column for each share, in their order."
        )
    shares = balance.shares[:1] * len(groups) if balance.uniform else balance.shares
    if sum(shares) > 1:
        raise InputError(
            f"The {len(groups)} columns of `also_balance=` can't all hold {percent(shares[0])} of a "
            "district. Name fewer, or lower `min_share=`."
        )
    if not counts.values.any():
        raise InputError(
            f"{some(groups)} are 0 in every unit. Give `also_balance=` columns that hold counts."
        )
    return Election(counts.name, counts.values, counts.scale, tuple(groups), shares)
