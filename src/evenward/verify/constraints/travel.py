"""Each unit's travel to its district's site, and how that differs from the start."""

from fractions import Fraction
from typing import Any

import numpy as np

from evenward.errors import counted, some
from evenward.model.arrays import Bools, Exact, Ints, sums_by
from evenward.model.constraints.moved import Moved
from evenward.model.constraints.travel import Travel
from evenward.model.numbers import four_digits, percent, unscaled
from evenward.model.plan import UNCOVERED
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Travel, districts: Districts) -> Finding:
    """Check the caps, and measure the trips. A measure is None if one of its trips has no cost."""
    problem, plan, scale = districts.problem, districts.plan, rule.costs.scale
    trips, people = districts.trips, problem.people.values.astype(object)
    known = rule.peopled & (trips >= 0)
    complete = bool((known == rule.peopled).all())
    total, everyone = int((people * trips)[known].sum()), int(people.sum())
    mean, longest = Fraction(total, scale * max(everyone, 1)), int(trips[known].max(initial=0))

    def fault(units: Bools, what: str) -> list[str]:
        ids = [problem.region.ids[unit] for unit in np.flatnonzero(units).tolist()]
        return [f"The plan has {counted(len(ids), 'unit')} {what}: {some(ids)}."] * bool(ids)

    # A district that is no site's has a fault already, for its name.
    at_a_site = np.array([*districts.positions, -1])[plan.labels] >= 0
    ruled_out = rule.peopled & ~known & at_a_site
    faults = fault(ruled_out, f"in a {districts.words.district} that the travel table rules out")
    limits, unit = [], districts.words.travel_unit
    for title, value, cap in (
        ("Mean", mean, rule.most_mean),
        ("Longest", Fraction(longest, scale), rule.most),
    ):
        shown = _shown(value, exact=title == "Longest") + unit if complete else "unknown"
        limit = "" if cap is None else f"at most {float(cap):,.10g}{unit}"
        limits.append(Limit(f"{title} trip", shown, limit, cap is None or value <= cap))
    if not limits[0].kept:
        faults.append(f"The mean trip is {float(mean):,.10g}{unit}, and may be {limits[0].limit}.")
    if rule.most is not None:
        too_far = known & (trips.astype(object) * rule.most.denominator > rule.most.numerator * scale)
        limits[1] = limits[1]._replace(spot=too_far if too_far.any() else None)
        faults += fault(too_far, f"whose trip is over the limit of {float(rule.most):,.10g}{unit}")
    if rule.most_increase is not None:
        held = known & _held_to_the_increase(rule, districts)
        factor, before = 1 + rule.most_increase, rule.before.astype(object)
        grown = held & (trips.astype(object) * factor.denominator > before * factor.numerator)
        faults += fault(grown, f"whose trip grows by more than {percent(rule.most_increase)}")
        longer = held & (trips > before)
        growth = max(map(_growth, trips[longer].tolist(), before[longer].tolist()), default=0.0)
        limit = f"at most {percent(rule.most_increase)}"
        limits.append(
            Limit(
                "Greatest growth of a trip",
                f"{growth:.1%}",
                limit,
                not grown.any(),
                spot=grown if grown.any() else None,
            )
        )
    if ruled_out.any():
        limits.append(
            Limit(
                "Trips that the table rules out", f"{int(ruled_out.sum()):,}", "none", False, spot=ruled_out
            )
        )

    measures: dict[str, Any] = {
        "mean_travel": float(mean) if complete else None,
        "longest_travel": unscaled(longest, scale) if complete else None,
    }
    by_district = {"mean_travel": _means(plan.labels, len(plan.names), people, trips, scale)}
    if problem.get(Moved):
        measures["travel_changes"] = _changes(rule, districts, people)
        by_district["mean_travel_before"] = _means(
            districts.homes, len(plan.names), people, rule.before, scale
        )
    amounts = {"travel": total} if complete else {}
    return Finding([], faults, measures, amounts, by_district, limits=limits)


def _shown(length: Fraction, *, exact: bool) -> str:
    text = four_digits(float(length))
    return text.rstrip("0").rstrip(".") if exact and "." in text else text


def _held_to_the_increase(rule: Travel, districts: Districts) -> Bools:
    """Mark the units whose site at the start is still one, but for the sites' own."""
    moved, fixed = districts.problem.the(Moved), districts.sites.fixed.values
    return np.asarray((moved.at_sites() >= 0) & (fixed < 0) & (rule.before >= 0))


def _growth(trip: int, before: int) -> float:
    return trip / before - 1 if before else float("inf")


def _means(labels: Ints, count: int, people: Exact, trips: Exact, scale: int) -> list[float | None]:
    table = np.column_stack([people, people * trips, people * (trips < 0)])
    sums = sums_by(labels - UNCOVERED, table, count + 1)[1:].tolist()
    return [total / (held * scale) if held and not unknown else None for held, total, unknown in sums]


def _changes(rule: Travel, districts: Districts, people: Exact) -> dict[str, Any]:
    """Return the people whose trips are longer and shorter than at the start, and by how much."""
    trips, before, scale = districts.trips, rule.before, rule.costs.scale
    people_scale, compared = districts.problem.people.scale, rule.peopled & (trips >= 0) & (before >= 0)
    had_trips = bool((before >= 0)[rule.peopled].all() and rule.peopled.any())
    changes: dict[str, Any] = {
        "mean_before": int((people * before).sum()) / (int(people.sum()) * scale) if had_trips else None,
        "unknown": unscaled(int(people[~compared].sum()), people_scale),
    }
    for name, change in (("longer", trips - before), ("shorter", before - trips)):
        units = compared & (change > 0)
        affected = int(people[units].sum())
        changes[name] = {
            "people": unscaled(affected, people_scale),
            "mean": int((people * change)[units].sum()) / (affected * scale) if affected else 0.0,
            "most": unscaled(int(change[units].max(initial=0)), scale),
        }
    return changes
