"""What an election says of a plan, from each district's votes for A and for B.

A positive gap, difference, bias or angle favours B. A district with no votes is won by neither party, and is
left out of every score that goes by the districts' shares.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import atan2, degrees, erf, sqrt
from statistics import median
from typing import TypeAlias

Results: TypeAlias = Sequence[Sequence[int]]

#: A district's share varies between elections by about this standard deviation.
_SWING = 0.04
#: The seats-votes curve runs through these shares of the vote, in percent.
CURVE = range(25, 76)
#: The declination needs so many districts, and each party's wins must be by more than this on average.
_LEAST_DISTRICTS, _LEAST_LEAD = 5, 1e-6


def vote_share(results: Results) -> Fraction:
    return Fraction(sum(a for a, _ in results), sum(map(sum, results)))


def efficiency_gap(results: Results) -> Fraction:
    """Return A's wasted votes less B's, over all votes.

    A loser wastes all its votes, and a winner those beyond half of the district's. In a tie the two
    waste as many.
    """
    difference = Fraction(0)
    for a, b in results:
        half = Fraction(a + b, 2)
        difference += (a - half * (a > b)) - (b - half * (b > a))
    return difference / sum(map(sum, results))


def district_shares(results: Results) -> list[Fraction]:
    return [Fraction(a, a + b) for a, b in results if a + b]


def mean_median(results: Results) -> Fraction:
    shares = district_shares(results)
    return sum(shares, Fraction(0)) / len(shares) - median(shares)


def _chance(share: float) -> float:
    """Return the chance of winning a district in which one's usual share is this."""
    return (1 + erf((share - 0.5) / (_SWING * sqrt(2)))) / 2


def expected_seats(results: Results, at_share: float | None = None) -> float:
    """Return the sum of A's chances, in this election or one in which its share of the vote is `at_share`.

    The party that falls loses the same part of its voters in every district.
    """
    shares, overall = list(map(float, district_shares(results))), float(vote_share(results))
    if at_share is not None and at_share < overall:
        shares = [share * at_share / overall for share in shares]
    elif at_share is not None and at_share > overall:
        shares = [1 - (1 - share) * (1 - at_share) / (1 - overall) for share in shares]
    return sum(map(_chance, shares))


def partisan_bias(results: Results) -> float:
    """Return the share of the seats beyond half that B could expect from half of the votes."""
    return 0.5 - expected_seats(results, 0.5) / len(district_shares(results))


def declination(results: Results) -> float | None:
    """Return the angle in degrees by which A's wins are more lopsided than B's, for their numbers.

    Each district counts for a party by its chance of winning there. There is no angle for a few districts, or
    if a party can expect less than one seat.
    """
    shares, angles = list(map(float, district_shares(results))), []
    for own in (shares, [1 - share for share in shares]):
        seats = sum(map(_chance, own))
        if len(own) < _LEAST_DISTRICTS or seats < 1:
            return None
        lead = sum(_chance(share) * share for share in own) / seats - 0.5
        if lead < _LEAST_LEAD:
            return None
        angles.append(degrees(atan2(lead, seats / len(own) / 2)))
    return angles[0] - angles[1]
