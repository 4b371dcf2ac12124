"""Each district's population, against the window."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from evenward.model.attributes import Amounts
from evenward.model.constraints.population import Population, Window, load_limits
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.numbers import percent, ratio, unscaled
from evenward.model.problem import Problem
from evenward.verify.findings import Condition, Districts, Finding, Limit
from evenward.verify.loads import load_text


def check(rule: Population, districts: Districts) -> Finding:
    name, people = _called(rule.people, districts), districts.plan.sums(rule.people.values).tolist()
    if rule.windows:
        finding = check_windows(rule.people, rule.windows, districts)
    else:
        faults = _faults(people, [(rule.least, rule.most)] * len(people), rule.people.scale)
        finding = Finding(
            faults, by_district={"population": [unscaled(held, rule.people.scale) for held in people]}
        )
    if rule.ends and people:
        low, high = (rule.ends.get(end) for end in ("min_population", "max_population"))
        window = [f"at {word} {float(end):,.10g}" for word, end in (("least", low), ("most", high)) if end]
        smallest, largest = (Fraction(extreme(people), rule.people.scale) for extreme in (min, max))
        kept = smallest >= (low or 0) and (high is None or largest <= high)
        span = f"{rule.shown(min(people))} to {rule.shown(max(people))}"
        finding.limits.append(
            Limit(f"Each {districts.words.district}'s {name}", span, ", ".join(window), kept)
        )
    return finding


def check_windows(
    column: Amounts, windows: tuple[Window, ...], districts: Districts, of: str = ""
) -> Finding:
    """Check one column of people in a whole plan. `of` names it in faults, unless it is the population."""
    problem, people = districts.problem, districts.plan.sums(column.values).tolist()
    # A district that has no place among the sites has a fault already, for its name.
    mean = Fraction(int(column.values.sum()), len(windows))
    any_district = Window(
        mean, min(window.least for window in windows), max(window.most for window in windows)
    )
    ours = [windows[at] if at in range(len(windows)) else any_district for at in districts.positions]
    deviations = [
        held / window.ideal - 1 if window.ideal else window.ideal
        for held, window in zip(people, ours, strict=True)
    ]
    by_district: dict[str, list[Any]] = {
        "population": [unscaled(held, column.scale) for held in people],
        "deviation": list(map(float, deviations)),
    }
    furthest, limits = max(map(abs, deviations), default=Fraction(0)), []
    if (tolerance := problem.the(WholePlan).tolerance) is not None:
        value, most = (f"{float(share):.3%}" for share in (furthest, tolerance))
        title = f"Largest deviation in {_called(column, districts)}"
        if problem.has_capacities:
            title = f"Furthest from equally full{of}"
        limits.append(Limit(title, value, f"at most {most}", furthest <= tolerance))
    faults = dict(_faults(people, [(window.least, window.most) for window in ours], column.scale, of))
    if problem.has_capacities:
        sizes = districts.capacities
        loads = [size and held / (size * column.scale) for held, size in zip(people, sizes, strict=True)]
        by_district["load"] = [None if load is None else float(load) for load in loads]
        known, caps = [load for load in loads if load is not None], problem.the(Population).loads
        if caps and known:
            kept = caps.get("min_load", 0) <= min(known) and max(known) <= caps.get("max_load", max(known))
            span = f"{load_text(min(known), caps.values())} to {load_text(max(known), caps.values())}"
            limits.append(Limit(f"Capacity used{of}", f"{span} full", load_limits(caps), kept))
        for district, (held, size, load) in enumerate(zip(people, sizes, loads, strict=True)):
            if size and load is not None and (broken := _broken_load(load, caps)):
                faults[district] = (
                    f"has {unscaled(held, column.scale):,} {districts.words.people}{of} for a capacity of "
                    f"{float(size):,.10g}: {load_text(load, caps.values())} full, {broken}"
                )
    tightest: dict[str, object] = {"tolerance": ratio(Fraction(furthest))}
    return Finding(list(faults.items()), by_district=by_district, tightest=tightest, limits=limits)


def _called(column: Amounts, districts: Districts) -> str:
    """Return what readers call a column of people."""
    words = districts.words
    if column.name.casefold() in words.labels or column.name != districts.problem.people.name:
        return words.column(column.name)
    if not districts.problem.the(Population).own_column:
        return words.weight
    return "population" if words.site == "site" else words.people


def _broken_load(load: Fraction, caps: dict[str, Fraction]) -> str:
    if load < caps.get("min_load", load):
        return f"under the limit of {percent(caps['min_load'])}"
    return f"over the limit of {percent(caps['max_load'])}" if load > caps.get("max_load", load) else ""


def _faults(
    people: list[int], ends: Sequence[tuple[int, int | None]], scale: int, of: str = ""
) -> list[tuple[int, str]]:
    faults = []
    for district, (held, (least, most)) in enumerate(zip(people, ends, strict=True)):
        if held < least:
            limit = f"under the least, {unscaled(least, scale):,}"
        elif most is not None and held > most:
            limit = f"over the most, {unscaled(most, scale):,}"
        else:
            continue
        faults.append((district, f"has a population of {unscaled(held, scale):,}{of}, {limit}"))
    return faults


def conditions(rule: Population, problem: Problem) -> list[Condition]:
    people, ceiling = rule.people.values, int(rule.people.values.sum()) + 1
    lower = [Condition(people, -min(rule.least, ceiling))] if rule.least else []
    return lower + ([] if rule.most is None else [Condition(-people, min(rule.most, ceiling))])
