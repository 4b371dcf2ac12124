"""Say at once why no zones can keep the rules, where that is plain or proven."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, floor

import numpy as np

from evenward.errors import InputError, counted, keyword, shorten, some
from evenward.methods.annealing.whole.refusals import window_words
from evenward.methods.common.assignment.bounds import Prover
from evenward.methods.common.assignment.eligibility import Eligibility
from evenward.methods.common.clock import stop_if_interrupted
from evenward.model.arrays import Ints, sums_by
from evenward.model.attributes import Amounts
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.population import Population
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel
from evenward.model.multipliers import Multipliers
from evenward.model.numbers import percent, unscaled
from evenward.model.objectives import LeastMoved, LeastTravel, Objective
from evenward.model.problem import Problem

_MOST_MISFITS = 3


def _shown(scaled: int, people: Amounts) -> str:
    return f"{unscaled(scaled, people.scale):,}"


def _total(people: Amounts) -> Fraction:
    return Fraction(int(people.values.sum()), people.scale)


def refuse_too_few_seats(problem: Problem) -> None:
    """Raise an error if all the sites together can't take the people, or be filled, within the loads."""
    if "max_load" in (loads := problem.the(Population).loads):
        most = max(problem.headcounts, key=_total)
        _require_load(problem, most, "max_load", floor, "Raise it to at least {}, or add seats")
    if "min_load" in loads:
        fewest = min(problem.headcounts, key=_total)
        _require_load(problem, fewest, "min_load", ceil, "Lower it to at most {}, or close a site")


def _require_load(
    problem: Problem, people: Amounts, name: str, to_whole_people: Callable[[Fraction], int], remedy: str
) -> None:
    sizes, everyone = problem.the(Sites).sizes, int(people.values.sum())
    load, direction = problem.the(Population).loads[name], 1 if name == "max_load" else -1

    def will_do(load: Fraction) -> bool:
        return (
            direction * (sum(to_whole_people(load * size * people.scale) for size in sizes) - everyone) >= 0
        )

    if will_do(load):
        return
    # Each site takes whole people, so the load that will do may be a little beyond the mean.
    thousandths = to_whole_people(1000 * _total(people) / sum(sizes))
    while not will_do(Fraction(thousandths, 1000)):
        thousandths += direction
    raise InputError(
        f"{shorten(people.name)} adds up to {_shown(everyone, people)}, and the sites have "
        f"{float(sum(sizes)):,.10g} seats, so {keyword(name)} can't be {percent(load)}. "
        f"{remedy.format(percent(Fraction(thousandths, 1000)))}."
    )


def _travel_limits(problem: Problem) -> str:
    """Name what rules out pairs of a unit and a site, as in '`max_travel=` and `max_travel_increase=`'."""
    if not (rule := problem.get(Travel)):
        return ""
    if rule.trip_limits:
        return " and ".join(rule.trip_limits)
    has_blanks = any((rule.costs.to(site)[rule.peopled] < 0).any() for site in range(len(problem.windows)))
    return "the blanks in `travel=`" if has_blanks else ""


def refuse_units_out_of_reach(problem: Problem, eligibility: Eligibility) -> None:
    """Raise an error if some unit can be in no district, or a site's unit can't be in its own."""
    placed, fixed = np.zeros(problem.region.units, np.bool_), eligibility.fixed
    for district in range(eligibility.districts):
        stop_if_interrupted()
        if not placed.all():
            placed |= eligibility.possible(district)
    if placed.all():
        return

    def named(units: Ints) -> str:
        return (
            f"{counted(len(units), 'unit')} ({some([problem.region.ids[unit] for unit in units.tolist()])})"
        )

    lost, limits, piece = np.flatnonzero(~placed), _travel_limits(problem), problem.region.graph.pieces()
    may_stay = (
        ""
        if problem.get(Islands) or not problem.get(Moved)
        else " `keep_islands=True` lets today's islands stay."
    )
    if (
        len(cut_off := lost[~np.isin(piece[lost], piece[fixed >= 0]) & (eligibility.loose[lost] < 0)])
        or not limits
    ):
        raise InputError(
            f"No neighbours link {named(cut_off if len(cut_off) else lost)} to any site. Join them to the "
            f"rest, with `link_islands=True` or in the neighbour list.{may_stay}"
        )
    for unit in lost[fixed[lost] >= 0][:1].tolist():
        unit_id, site = shorten(problem.region.ids[unit]), shorten(problem.district_names[fixed[unit]])
        raise InputError(
            f"Unit {unit_id} belongs to {site} in `sites=`, and that trip is ruled out by {limits}. Loosen "
            "that, or correct its cost."
        )
    rule, near, nearest = problem.the(Travel), np.zeros(len(lost), np.bool_), np.full(len(lost), np.inf)
    for district in range(eligibility.districts):
        costs = rule.costs.to(district)
        near |= rule.allows(costs)[lost]
        nearest = np.minimum(nearest, np.where(costs[lost] < 0, np.inf, costs[lost].astype(float)))
    if near.all():
        raise InputError(
            f"{named(lost)} can reach no site: every path to one crosses a unit that may not be in its "
            f"zone, by {limits}. Loosen that, or give them more neighbours.{may_stay}"
        )
    remedy, needed = "Loosen that", nearest[~near].max() / rule.costs.scale
    if rule.most is not None and rule.most < needed < np.inf:
        remedy = f"Raise `max_travel=` to at least {ceil(100 * needed) / 100:,.10g}"
    raise InputError(f"{named(lost[~near])} can reach no site within {limits}. {remedy}, or add a site.")


def refuted(problem: Problem, prices: Multipliers, prover: Prover, seconds: float) -> str:
    """Return the reason that these prices give, which prove that there is no plan.

    If they rely on a cap, up to so many seconds go to finding the least that it could be.
    """
    caps: list[tuple[Objective, str, int | None, str]] = []
    if prices.travel:
        caps.append(
            (LeastTravel(), "max_mean_travel", problem.the(Travel).most_total(problem), "the mean travel is")
        )
    if prices.moved:
        caps.append(
            (LeastMoved(), "max_moved", problem.the(Moved).most_people(problem), "the share moved is")
        )
    for objective, name, cap, measure in caps:
        if (least := prover.least_without_cap(objective, seconds / len(caps))) > (cap or 0):
            shown = objective.shown_bound(objective.value(problem, least))
            reason = f"under the others, {measure} at least {shown}"
            return f"No plan keeps these rules: {reason}. Raise {keyword(name)}."
    parts = []
    for sign, what in ((1, "over"), (-1, "under")):
        for people, seats in zip(problem.headcounts, () if caps else prices.seats, strict=False):
            names = sorted(
                (name for name in seats if sign * seats[name] > 0), key=lambda name: -abs(seats[name])
            )
            if names and len(names) < len(problem.windows):
                subject = some(names) if len(names) == 1 else f"one of {some(names)}"
                parts.append(f"{subject} is {what} its limit for {shorten(people.name)}")
    rules = [window_words(problem), _travel_limits(problem), *(keyword(name) for _, name, _, _ in caps)]
    why = (
        f"however units are shared out, {', or '.join(parts)}" if parts else "not even if units were divided"
    )
    return f"No plan keeps these rules: {why}. Loosen {' or '.join(filter(None, rules))}."


def misfits(problem: Problem, labels: Ints) -> str:
    """Name the zones that were furthest outside their windows in this attempt, if any were."""
    found = []
    for people in problem.headcounts:
        held = sums_by(labels, people.values, len(people.windows)).tolist()
        for name, count, window in zip(problem.district_names, held, people.windows, strict=True):
            for excess, what in ((count - window.most, "over"), (window.least - count, "under")):
                if excess > 0:
                    words = f"{shorten(name)} was {_shown(excess, people)} {what} its limit"
                    found.append((excess / people.scale, f"{words} for {shorten(people.name)}"))
    worst = [words for _, words in sorted(found, reverse=True)[:_MOST_MISFITS]]
    return f"In one attempt, {' and '.join(worst)}." if worst and problem.get(Sites) else ""
