"""Refuse rules that plainly can't be kept, whatever the search might try."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, Context
from fractions import Fraction

import numpy as np

from evenward.errors import InputError, NoPlanError, counted, keyword, shorten
from evenward.methods.common.clock import stop_if_interrupted
from evenward.methods.common.conditions import protected_slack
from evenward.methods.common.partisan import leads, signed_turnout
from evenward.methods.common.pooled import exact_multipliers
from evenward.model.arrays import Exact, sums_by
from evenward.model.constraints.fairness import Fairness, Votes
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.places import Places
from evenward.model.constraints.population import Population, most_districts_of
from evenward.model.constraints.protect import Protect
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.spread import Spread
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.numbers import percent
from evenward.model.objectives import LeastMoved
from evenward.model.problem import Problem


def window_words(problem: Problem) -> str:
    """Name the keywords that set the districts' windows, as they follow the word 'raise'."""
    loads, tolerance = problem.the(Population).loads, problem.the(WholePlan).tolerance
    names = ["`tolerance=`"] * (tolerance is not None) + ["`max_load=`"] * ("max_load" in loads)
    names += ["`max_spread=`"] * bool(problem.get(Spread))
    return " or ".join(names + ["the room above `min_load=`"] * ("min_load" in loads))


def refuse_empty_windows(problem: Problem) -> None:
    """Raise an error if the rules leave some district no population that it may have."""
    rule, tolerance = problem.the(Population), problem.the(WholePlan).tolerance
    for people in problem.headcounts:
        if not (empty := [window for window in people.windows if window.least > window.most]):
            continue
        ideal = f"{float(empty[0].ideal / people.scale):,.10g}"
        if tolerance is None or rule.ends or rule.loads or rule.by_spread:
            limits = ["tolerance"] * (tolerance is not None) + [*rule.loads, *rule.ends]
            limits += ["max_spread"] * rule.by_spread
            raise InputError(
                f"No amount of {shorten(people.name)} keeps {' and '.join(map(keyword, limits))} in a "
                f"district whose ideal is {ideal}. Loosen them."
            )
        # Districts of one size can't all be under their ideal, nor all over it.
        nearest = max if len(set(people.windows)) == 1 else min
        least = max(nearest(window.ideal % 1, -window.ideal % 1) / window.ideal for window in empty)
        raise InputError(
            f"A district's ideal is {ideal}, and no whole amount of {shorten(people.name)} lies within "
            f"{percent(tolerance)} of that. Raise `tolerance=` to at least {_percent_rounded_up(least)}."
        )


def _percent_rounded_up(share: Fraction) -> str:
    digits = Context(prec=3, rounding=ROUND_CEILING).divide(100 * share.numerator, share.denominator)
    return f"{digits.normalize():f}%"


def refuse_impossible_sites(problem: Problem) -> None:
    """Raise an error if the sites can't be kept.

    A district's fixed units must fit in it, and reach each other past those of the other districts.
    """
    if not (sites := problem.get(Sites)):
        return
    region, rule, site = problem.region, problem.the(Population), sites.fixed.values
    graph, island = region.graph, region.graph.pieces()
    piece = graph.pieces_within(site)
    loose = problem.island_sites
    for district, name in enumerate(map(shorten, sites.fixed.names)):
        fixed, most = np.flatnonzero(site == district), problem.windows[district].most
        if (people := int(rule.people.values[fixed].sum())) > most:
            raise InputError(
                f"The units that `sites=` gives {name} have a population of {rule.shown(people)}, and it may "
                f"have {rule.shown(most)} at most. Give it fewer units or a larger size, or raise "
                f"{window_words(problem)}."
            )
        if len(fixed) > (problem.max_units or len(fixed)):
            raise InputError(
                f"`sites=` gives {name} {len(fixed):,} units, more than `max_units=` allows. Give it fewer, "
                "or raise that."
            )
        fixed = fixed[loose[fixed] != district]
        if graph.complete or not len(fixed) or not np.ptp(piece[fixed]):
            continue
        stop_if_interrupted()
        usable = (site < 0) | (site == district)
        reach = graph.pieces_within(usable.astype(np.int64))
        for other in fixed[reach[fixed] != reach[fixed[0]]][:1].tolist():
            why = "other districts' units lie between them. Free some of those, or one of the two"
            if island[other] != island[fixed[0]]:
                why = "they lie on different islands. Join those, with `link_islands=True`"
            raise InputError(
                f"`sites=` gives {name} both {shorten(region.ids[fixed[0]])} and "
                f"{shorten(region.ids[other])}, but {why}."
            )


def _most_with_slack(amounts: Exact, slack: Exact) -> int:
    """Bound the amount that a set of units can hold, if their slacks add up to 0 or more."""
    amounts, slack = amounts.astype(object), slack.astype(object)
    [step] = exact_multipliers(amounts, slack[:, None])
    gains = amounts * step.denominator + slack * step.numerator
    return int(gains[gains > 0].sum()) // step.denominator


def _most_districts_with_slack(problem: Problem, slack: Exact) -> int:
    """Bound the districts whose slack is 0 or more.

    Taken together, they have such a slack too. So they hold no more people than `_most_with_slack` allows.
    """
    people = problem.people.values
    return most_districts_of(_most_with_slack(people, slack), problem.windows, int(people.sum()))


def refuse_too_few_of_a_group(problem: Problem) -> None:
    """Raise an error if a protected group is too small for the number of districts asked for."""
    for protection in rule.protections if (rule := problem.get(Protect)) else ():
        slack = protected_slack(protection)
        likely = int(((slack >= 0) & (protection.values[:, 1] > 0) | (slack > 0)).sum())
        most = min(_most_districts_with_slack(problem, slack), likely)
        if most < protection.districts:
            raise InputError(
                f"The region has too few of {shorten(protection.column)} for "
                f"{counted(protection.districts, 'district')} with {protection.words}: even its likeliest "
                f"units, wherever they lie, fill only {most:,}. Lower the number or the share in `protect=`."
            )


def refuse_unreachable_results(problem: Problem) -> None:
    """Raise an error if the votes, however they were shared out, can't give these seats or so small a gap."""
    rule, districts = problem.get(Fairness), len(problem.windows)
    if not (rule and rule.binds(problem)):
        return
    all_of_them = f"{counted(districts, 'district')}, wherever they are drawn"
    for votes in rule.elections:
        lead, (party, other) = leads(votes), map(shorten, votes.parties)
        most = min(
            _most_districts_with_slack(problem, lead), int((lead > 0).sum()), districts - int(lead.sum() <= 0)
        )
        least = districts - _most_districts_with_slack(problem, -lead)
        if (rule.min_seats or 0) > most:
            raise InputError(
                f"{party} has the votes to beat {other} in at most {most:,} of {all_of_them}. "
                f"Lower `min_seats=` to {most:,} or less."
            )
        if rule.max_seats is not None and rule.max_seats < least:
            raise InputError(
                f"{party} beats {other} in at least {least:,} of {all_of_them}. "
                f"Raise `max_seats=` to {least:,} or more."
            )
        if rule.max_efficiency_gap is not None and rule.max_efficiency_gap < (
            gap := _least_gap(problem, rule, votes)
        ):
            raise InputError(
                f"With these votes{' and seats' * bool(rule.seat_limits)}, every plan has an efficiency gap "
                f"over {percent(rule.max_efficiency_gap)} in {votes.title}. Raise `max_efficiency_gap=` to "
                f"at least {_percent_rounded_up(gap)}."
            )


def _least_gap(problem: Problem, rule: Fairness, votes: Votes) -> Fraction:
    """Bound the size of the efficiency gap, by the most votes that each party's districts can hold.

    Any district that the first party does not win may be a tie, which counts for neither.
    """
    turnout, lead, districts = votes.values.sum(axis=1), leads(votes), len(problem.windows)
    everyone, even = int(turnout.sum()), 2 * int(lead.sum())
    not_won = min(
        _most_with_slack(turnout, -lead), _most_in(problem, districts - (rule.min_seats or 0), turnout)
    )
    least, most = everyone - 2 * not_won, min(2 * _most_with_slack(turnout, lead), 2 * everyone) - everyone
    if rule.max_seats is not None:
        most = min(most, _most_in(problem, rule.max_seats, turnout))
    if districts == 1:
        least = most = signed_turnout(*map(int, votes.values.sum(axis=0)))
    return Fraction(max(least - even, even - most, 0), 2 * everyone)


def _most_in(problem: Problem, districts: int, amounts: Exact) -> int:
    """Bound the amount that so many districts can hold, by the units with the most of it for each person."""
    if districts <= 0:
        return 0
    room = sum(sorted(window.most for window in problem.windows)[-districts:])
    people, amounts = problem.people.values.astype(object), amounts.astype(object)
    order = np.argsort(-(amounts / np.maximum(people, 1)).astype(np.float64))
    # Any price for a person gives a bound, and that of the first unit to be left out gives the lowest.
    left_out = order[np.cumsum(people[order]) > room][:1].tolist()
    price, per = (amounts[left_out[0]], people[left_out[0]]) if left_out else (0, 1)
    gains = amounts * per - people * price
    return int(room * price + gains[gains > 0].sum()) // per


def refuse_too_few_splits(problem: Problem) -> None:
    """Raise an error if a cap on splits or extra pieces is below what every plan needs.

    A place with more people than a district may have is split in every plan, as is one with two sites.
    """
    places, population, sites = problem.get(Places), problem.the(Population), problem.get(Sites)
    for kind in places.kinds if places and population.most else ():
        assert places and population.most
        named = kind.values >= 0
        people = sums_by(kind.values[named], population.people.values[named], len(kind.names))
        pieces, why = -(-people // population.most), "larger than a district"
        if sites:
            pairs = np.unique(np.column_stack([kind.values, sites.fixed.values]), axis=0)
            claimed = np.bincount(pairs[(pairs >= 0).all(axis=1), 0], minlength=len(kind.names))
            why += " or holding several sites" * bool((claimed > np.maximum(pieces, 1)).any())
            pieces = np.maximum(pieces, claimed)
        extra = [count - 1 for count in pieces.tolist() if count > 1]
        of = f" of {shorten(kind.name)}" if len(places.kinds) > 1 else ""
        for name, cap, least in (
            ("max_splits", kind.max_splits, len(extra)),
            ("max_extra_pieces", kind.max_extra_pieces, sum(extra)),
        ):
            if cap is not None and cap < least:
                raise NoPlanError(
                    f"No plan keeps these rules: with {counted(len(extra), 'place')}{of} {why}, "
                    f"{keyword(name)} must be at least {least:,}. Raise it."
                )


def too_few_moves(problem: Problem, bounds: Mapping[str, int]) -> str | None:
    """Return why no plan is within the cap on people moved, if the proven `bounds` show that."""
    moved, objective = problem.get(Moved), LeastMoved()
    most = moved.most_people(problem) if moved else None
    if most is None or bounds.get(objective.name, 0) <= most:
        return None
    least = objective.shown_bound(objective.value(problem, bounds[objective.name]))
    return (
        f"No plan keeps these rules: to even out the populations, at least {least} of the people must move."
    )
