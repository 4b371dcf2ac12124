"""Say at once why no zones can keep the rules, where that is plain or proven."""

from fractions import Fraction
from math import ceil, floor

import numpy as np

from evenward.errors import InputError, counted, keyword, shorten, some
from evenward.methods.annealing.whole.refusals import window_words
from evenward.methods.common.assignment.choices import Options
from evenward.model.arrays import Ints, sums_by
from evenward.model.attributes import Amounts
from evenward.model.constraints.population import Population
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel
from evenward.model.multipliers import Multipliers
from evenward.model.numbers import percent, unscaled
from evenward.model.problem import Problem

_MOST_MISFITS = 3


def _shown(scaled: int, people: Amounts) -> str:
    return f"{unscaled(scaled, people.scale):,}"


def refuse_too_few_seats(problem: Problem) -> None:
    """Raise an error if all the sites together can't take the people, or be filled, within the loads."""
    loads = problem.the(Population).loads
    sizes = problem.the(Sites).sizes if loads else ()
    # The column with the most people decides the least load that will do.
    by_total = sorted(problem.headcounts, key=lambda people: Fraction(int(people.values.sum()), people.scale))
    for name, load in loads.items():
        is_most = name == "max_load"
        people = by_total[-1 if is_most else 0]
        everyone, seats = int(people.values.sum()), [size * people.scale for size in sizes]

        def suffices(load: Fraction) -> bool:
            if is_most:  # noqa: B023
                return sum(floor(load * seat) for seat in seats) >= everyone  # noqa: B023
            return sum(ceil(load * seat) for seat in seats) <= everyone  # noqa: B023

        if suffices(load):
            continue
        # Each site takes whole people, so the load that will do may be a little beyond the mean.
        mean, step = 1000 * everyone / sum(seats), 1 if is_most else -1
        thousandths = ceil(mean) if is_most else floor(mean)
        while not suffices(Fraction(thousandths, 1000)):
            thousandths += step
        remedy = (
            "Raise it to at least {}, or add seats" if is_most else "Lower it to at most {}, or close a site"
        )
        raise InputError(
            f"{shorten(people.name)} adds up to {_shown(everyone, people)}, and the sites have "
            f"{float(sum(sizes)):,.10g} seats, so {keyword(name)} can't be {percent(load)}. "
            f"{remedy.format(percent(Fraction(thousandths, 1000)))}."
        )


def travel_limits(problem: Problem) -> str:
    """Name what rules out pairs of a unit and a site, as in '`max_travel=` and `max_travel_increase=`'."""
    rules = rule.as_json() if (rule := problem.get(Travel)) else {}
    caps = [keyword(name) for name in ("max_travel", "max_travel_increase") if rules.get(name) is not None]
    return " and ".join(caps) or ("`travel=`" if rules.get("travel") is not None else "")


def refuse_units_out_of_reach(problem: Problem, options: Options) -> None:
    """Raise an error if some unit can be in no district."""
    placed = np.zeros(problem.region.units, np.bool_)
    for district in range(options.districts):
        if not placed.all():
            placed |= options.possible(district)
    if placed.all() or not (limits := travel_limits(problem)):
        return  # Without rules on travel the unit is on an island, which has a message of its own.
    rule, lost = problem.the(Travel), np.flatnonzero(~placed)
    near, nearest = np.zeros(len(lost), np.bool_), np.full(len(lost), np.inf)
    for district in range(options.districts):
        costs, open_to = rule.costs.to(district), np.isin(options.fixed[lost], (-1, district))
        near |= rule.allows(costs)[lost] & open_to
        nearest = np.minimum(
            nearest, np.where((costs[lost] < 0) | ~open_to, np.inf, costs[lost].astype(float))
        )
    units = lost if near.all() else lost[~near]
    named = f"{counted(len(units), 'unit')} can reach no site within {limits}"
    named += f": {some([problem.region.ids[unit] for unit in units.tolist()])}."
    if near.all():
        raise InputError(
            f"{named} No path of units that may be in the same zone links them to one. Loosen {limits}, link "
            "them to a neighbour, or give `keep_islands=True` if they are islands today."
        )
    if (
        rule.most is not None
        and np.isfinite(needed := nearest[~near].max() / rule.costs.scale)
        and needed > rule.most
    ):
        raise InputError(
            f"{named} Raise `max_travel=` to at least {ceil(100 * needed) / 100:,.10g}, or add a site."
        )
    raise InputError(f"{named} Loosen {limits}, or add a site.")


def refuted(problem: Problem, prices: Multipliers) -> str:
    """Return the reason that these prices give, which prove that there is no plan."""
    parts = []
    for sign, what in ((1, "too many"), (-1, "too few")):
        for people, seats in zip(problem.headcounts, prices.seats, strict=True):
            names = sorted(
                (name for name in seats if sign * seats[name] > 0), key=lambda name: -abs(seats[name])
            )
            if names and len(names) < len(problem.windows):
                subject = some(names) if len(names) == 1 else f"one of {some(names)}"
                parts.append(f"{subject} has {what} of {shorten(people.name)}")
    rules = [window_words(problem), travel_limits(problem)]
    rules += ["`max_moved=`"] * bool(prices.moved) + ["`max_mean_travel=`"] * bool(prices.travel)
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
            for excess, what in ((count - window.most, "many"), (window.least - count, "few")):
                if excess > 0:
                    words = f"{shorten(name)} had {_shown(excess, people)} too {what}"
                    found.append((excess / people.scale, words + f" of {shorten(people.name)}"))
    worst = [words for _, words in sorted(found, reverse=True)[:_MOST_MISFITS]]
    return f"In one attempt, {' and '.join(worst)}." if worst and problem.get(Sites) else ""
