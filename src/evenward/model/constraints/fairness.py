"""Two parties' votes, which a whole plan is scored by; and the limits on its seats and its bias."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, Generic, Self, TypedDict

from evenward.errors import InputError, keyword, shorten, some
from evenward.model.attributes import Amounts
from evenward.model.constraints.base import Constraint, Given, ProblemView, cap_in, column_sets_in, names_in
from evenward.model.numbers import Number, ratio, share
from evenward.model.options import Option, Several

_SEATS, _SHARES = ("min_seats", "max_seats"), ("max_efficiency_gap", "max_mean_median")


class FairnessKeywords(TypedDict, Generic[Several], total=False):
    election: Annotated[
        str | Sequence[str | Sequence[str]] | None,
        Option("A,B", "two parties' votes, to say who wins and whom the plan favours", words=1),
    ]
    min_seats: Annotated[
        int | Several | None, Option("N", "A wins at least N districts, in every election", integer=True)
    ]
    max_seats: Annotated[int | Several | None, Option("N", "A wins at most N districts", integer=True)]
    max_efficiency_gap: Annotated[
        Number | Several | None, Option("S", "the efficiency gap is at most S either way, as 7%")
    ]
    max_mean_median: Annotated[
        Number | Several | None, Option("S", "A's mean and median shares of a district differ by at most S")
    ]


@dataclass(frozen=True, eq=False)
class Votes(Amounts):
    """The votes in one election, by unit and party."""

    parties: tuple[str, str]

    @property
    def title(self) -> str:
        return " / ".join(map(shorten, self.parties))


@dataclass(frozen=True, eq=False)
class Fairness(Constraint):
    """The `elections` that score a plan, and the limits that hold in each. Seats are the first party's."""

    title = "`election=`"
    elections: tuple[Votes, ...]
    min_seats: int | None
    max_seats: int | None
    max_efficiency_gap: Fraction | None
    max_mean_median: Fraction | None

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if not (listed := column_sets_in(given, "election")):
            for name in [name for name in (*_SEATS, *_SHARES) if name in given][:1]:
                raise InputError(
                    f"{keyword(name)} needs two parties' votes. Name their columns with `election=`."
                )
            return None
        problem.require_whole(given, "election")
        elections = {votes.parties: votes for votes in (_votes(problem, columns) for columns in listed)}
        least, most = (cap_in(given, name) for name in _SEATS)
        if least is not None and most is not None and least > most:
            raise InputError("`min_seats=` is over `max_seats=`. Lower the one, or raise the other.")
        gap, skew = (share(given[name], name) if name in given else None for name in _SHARES)
        return cls(tuple(elections.values()), least, most, gap, skew)

    def binds(self, problem: ProblemView) -> bool:
        return any(getattr(self, name) is not None for name in (*_SEATS, *_SHARES))

    def as_json(self) -> dict[str, object]:
        shares = {name: ratio(cap) for name in _SHARES if (cap := getattr(self, name)) is not None}
        seats = {name: getattr(self, name) for name in _SEATS}
        return {"election": [list(votes.parties) for votes in self.elections], **seats, **shares}

    @property
    def seat_limits(self) -> str:
        ends = (("at least", self.min_seats), ("at most", self.max_seats))
        return ", ".join(f"{words} {seats:,}" for words, seats in ends if seats is not None)


def _votes(problem: ProblemView, given: Any) -> Votes:
    columns = problem.region.columns
    parties, counts = columns.table_of(names_in(given, columns, "election"), "`election=`")
    if len(parties) != 2 or parties[0] == parties[1]:
        raise InputError(f"`election=` is {some(parties)}. Give two different columns each time, as DEM,REP.")
    if not counts.values.any():
        raise InputError(f"{some(parties)} are 0 in every unit. Give `election=` columns that hold votes.")
    return Votes(counts.name, counts.values, counts.scale, (parties[0], parties[1]))
