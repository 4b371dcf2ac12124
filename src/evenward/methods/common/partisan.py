"""The limits on elections, as the search judges them exactly. The checker has code of its own."""

from collections.abc import Sequence
from fractions import Fraction

from evenward.model.arrays import Exact, exact
from evenward.model.constraints.fairness import Votes


def leads(votes: Votes) -> Exact:
    """Return the first party's lead in each unit."""
    by_unit: Exact = exact(votes.values, room=2)[:, 0] - votes.values[:, 1]
    return by_unit


def signed_turnout(a: int, b: int) -> int:
    """Return a district's votes if the first party wins it, minus them if it loses, and 0 for a tie."""
    return (a + b) * ((a > b) - (a < b))


def signed_turnout_range(votes: Votes, most_gap: Fraction) -> tuple[Fraction, Fraction]:
    """Return the least and the most that the districts' signed turnouts may add up to.

    With that sum W, and A and B votes in all, the efficiency gap is (2(A − B) − W) / 2(A + B).
    """
    first, second = map(int, votes.values.sum(axis=0))
    room = 2 * (first + second) * most_gap
    return 2 * (first - second) - room, 2 * (first - second) + room


def mean_less_median(shares: Sequence[Fraction]) -> Fraction:
    ranked = sorted(shares)
    middle = (ranked[(len(ranked) - 1) // 2] + ranked[len(ranked) // 2]) / 2
    return sum(ranked, Fraction(0)) / len(ranked) - middle
