"""The answer for a plan of zones, in a planner's words."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from math import floor
from typing import Any

from evenward.errors import counted, shorten, some
from evenward.model.constraints.population import Population
from evenward.model.numbers import percent, unscaled
from evenward.model.objectives import OBJECTIVES, Count, LeastDissimilarity, LeastMoved, LeastTravel, Weight
from evenward.report import whole_plan
from evenward.report.words import amount, part_of
from evenward.report.zones.zoning import Zoning

Facts = Mapping[str, Any]


def headline(zoning: Zoning, facts: Facts) -> str:
    """Return who is over capacity, and then the first objective's value and its bound."""
    answer = next(iter(_answers(zoning, facts)), "") if facts["objectives"] or zoning.has_moves else ""
    sentences = " ".join(filter(None, [_capacity(zoning), answer]))
    return sentences or f"{counted(facts['districts'], 'zone')}."


def other_answers(zoning: Zoning, facts: Facts) -> list[str]:
    """Return a sentence for each measure that the headline leaves out, and for sites that open or close."""
    answers = _answers(zoning, facts)[bool(facts["objectives"] or zoning.has_moves) :]
    sentences = [*_fullest(zoning), *_capacity_before(zoning), *answers]
    for change, verb in (("new", "open"), ("closed", "close")):
        if names := [row["district"] for row in zoning.rows if row["change"] == change]:
            sentences.append(f"{some(names)} {verb}{'s' * (len(names) == 1)}.")
    return sentences


def capacity_note(zoning: Zoning) -> str:
    """Return a note if sites are over capacity and no rule forbids it."""
    if not zoning.has_capacities or "max_load" in zoning.problem.the(Population).loads:
        return ""
    excesses = {column: _excesses(zoning, column) for column in [None, *_forecasts(zoning)]}
    for column, excess in excesses.items():
        if excess:
            verb = "is" if len(excess) == 1 else "are"
            where = f" in {zoning.words.column(column)}" if column else ""
            return (
                f"{counted(len(excess), zoning.words.site)} {verb} over capacity{where}, which no rule "
                f"forbids; "
                "--max-load 100% makes it a rule"
            )
    return ""


def trip_changes(zoning: Zoning, facts: Facts) -> list[str]:
    """Return a sentence for the trips that get longer, for those that get shorter, and for any unknown."""
    if not (zoning.has_moves and (changes := facts["travel_changes"])):
        return []
    sentences = [
        f"Trips are {way} for {zoning.people(change['people'])}, by {zoning.change_in_trip(change['mean'])} "
        f"on average "
        f"and {zoning.change_in_trip(change['most'])} at most."
        if (change := changes[way])["people"]
        else f"No {'known ' * bool(changes['unknown'])}trip is {way}."
        for way in ("longer", "shorter")
    ]
    unknown = f"The change is unknown for {zoning.people(changes['unknown'])}, as a cost is missing."
    return sentences + [unknown] * bool(changes["unknown"])


def better_than(zoning: Zoning, name: str, bound: float) -> str:
    """Return what no plan does, given this bound on one of its objectives."""
    if name == LeastMoved.name:
        return f"moves fewer than {zoning.people(_fewest_moved(zoning, bound))}"
    if name == LeastTravel.name:
        return f"has a mean trip under {zoning.trip(bound, down=True)}"
    return whole_plan.better_than(name, bound, zoning.words)


def _forecasts(zoning: Zoning) -> list[str]:
    return list(zoning.checked.rows[0].get("also_load", ()))


def _excesses(zoning: Zoning, forecast: str | None) -> list[int | float]:
    """Return the people beyond the capacity of each site that is over it."""
    return [
        (row["also_population"][forecast] if forecast else row["population"]) - row["size"]
        for row in zoning.checked.rows
        if ((row["also_load"][forecast] if forecast else row["load"]) or 0) > 1
    ]


def _capacity(zoning: Zoning) -> str:
    if not (zoning.has_capacities and any(row["size"] for row in zoning.checked.rows)):
        return ""
    rows, site, excess = zoning.checked.rows, zoning.words.site, _excesses(zoning, None)
    later = {zoning.words.column(column): _excesses(zoning, column) for column in _forecasts(zoning)}

    def verb(over: list[int | float]) -> str:
        return "is" if len(over) == 1 else "are"

    if excess:
        sites = counted(sum(row["size"] is not None for row in rows), site)
        text = f"{len(excess):,} of {sites} {verb(excess)} over capacity, by {zoning.people(sum(excess))}"
        text += " in all" * (len(excess) > 1)
        most = zoning.problem.the(Population).loads.get("max_load", 0)
        if max(row["load"] or 0 for row in rows) <= float(most):
            text += f", but none is over {percent(most)} full"
    elif later and not any(later.values()):
        return f"No {site} is over capacity, now or in {some(list(later))}."
    else:
        text = f"No {site} is over capacity{' now' * bool(later)}"
    forecasts = [
        f" In {column}, {len(over):,} {verb(over)} over{' capacity' * bool(excess)}, by {amount(sum(over))}."
        for column, over in later.items()
        if over
    ]
    return f"{text}.{''.join(forecasts)}"


def _fullest(zoning: Zoning) -> list[str]:
    """Return a sentence on the fullest site, if it is over capacity."""
    row = max(zoning.checked.rows, key=lambda row: row.get("load") or 0)
    over = (row.get("load") or 0) > 1
    return [f"The fullest, {shorten(row['district'])}, is {zoning.load(row['load'])} full."] if over else []


def _capacity_before(zoning: Zoning) -> list[str]:
    """Return a sentence if sites were over capacity at the start. One that has closed has no known size."""
    rows = zoning.checked.rows
    if not (zoning.has_capacities and zoning.has_moves):
        return []
    excess = [row["population_before"] - row["size"] for row in rows if (row["load_before"] or 0) > 1]
    staying = (
        "" if len(rows) == len(zoning.rows) else " that stay open" if len(excess) > 1 else " that stays open"
    )
    sites = f"{counted(len(excess), zoning.words.site)}{staying} {'was' if len(excess) == 1 else 'were'}"
    return [f"Before, {sites} over capacity, by {zoning.people(sum(excess))}."] * bool(excess)


def _answers(zoning: Zoning, facts: Facts) -> list[str]:
    """Return a sentence for each objective in order, and then for the other measures that the plan has."""
    # A plan that breaks the rules may beat their bounds. The count has one even if it is no objective.
    rows = {row["name"]: row for row in facts["objectives"]}
    count = {"value": facts["balanced_districts"], "bound": facts["count_bound"]}
    measured = {
        LeastMoved.name: zoning.has_moves,
        LeastTravel.name: zoning.has_trips,
        Count.name: zoning.problem.has_balance,
        LeastDissimilarity.name: facts["dissimilarity"] is not None,
    }
    names = [Count.name if name == Weight.name else name for name in rows]
    sentences = []
    for name in dict.fromkeys([*names, *filter(measured.get, measured)]):
        row = count if name == Count.name else rows.get(name, {"value": None, "bound": None})
        bound = None if facts.get("faults") else row["bound"]
        if name in _SENTENCES:
            sentences.append(
                _SENTENCES[name](zoning, facts, bound, bound is not None and bound == row["value"])
            )
        else:
            best = ", and no plan does better in that" * (bound == row["value"])
            sentences.append(f"The plan has {OBJECTIVES[name].shown(row['value'], zoning.words)}{best}.")
    return sentences


def _fewest_moved(zoning: Zoning, share: float) -> int | float:
    """Turn a bound on the share moved back into people. A part of a person is rounded down."""
    people = zoning.problem.people
    scaled = round(Fraction(share) * int(people.values.sum()))
    return unscaled(floor(Fraction(100 * scaled, people.scale)), 100)


def _moved(zoning: Zoning, facts: Facts, bound: Any, best: bool) -> str:
    people, movers = zoning.problem.people, zoning.checked.findings.amounts["moved"]
    if not movers:
        return "No one moves."
    share = part_of(movers, int(people.values.sum())) if facts["moved"] >= 0.0005 else "under 0.1%"
    text = f"{zoning.people(unscaled(movers, people.scale))} ({share}) move{'s' * (movers == people.scale)}"
    if best:
        return f"{text}, and no plan moves fewer."
    fewest = bound and _fewest_moved(zoning, bound)
    return f"{text}, and no plan moves fewer than {amount(fewest)}." if fewest else f"{text}."


def _since(value: float, before: float | None, form: Callable[[Any], str]) -> str:
    """Return the value, with how it differs from that at the start."""
    if before is None:
        return form(value)
    if form(value) == form(before):
        return f"{form(value)}, {'as' if value == before else 'about as'} before"
    return f"{form(value)}, {'up' if value > before else 'down'} from {form(before)}"


def _travel(zoning: Zoning, facts: Facts, bound: Any, best: bool) -> str:
    if facts["mean_travel"] is None:
        return "The mean trip is unknown, as some trips have no cost."
    before = facts["travel_changes"]["mean_before"] if zoning.has_moves else None
    text = f"The mean trip is {_since(facts['mean_travel'], before, zoning.trip)}"
    if best:
        return f"{text}, and no plan has a shorter one."
    return f"{text}, and no plan gets it under {zoning.trip(bound, down=True)}." if bound else f"{text}."


def _dissimilarity(zoning: Zoning, facts: Facts, bound: Any, best: bool) -> str:
    before = facts["dissimilarity_before"] if zoning.has_moves else None
    text = f"Dissimilarity is {_since(facts['dissimilarity'], before, '{:.4f}'.format)}"
    if best:
        return f"{text}, and no plan has less."
    return (
        f"{text}, and no plan gets it under {LeastDissimilarity().shown_bound(bound)}."
        if bound
        else f"{text}."
    )


def _count(zoning: Zoning, facts: Facts, bound: Any, best: bool) -> str:
    count, sites = facts["balanced_districts"], counted(facts["districts"], zoning.words.site)
    since = _since(count, zoning.balanced_before if zoning.has_moves else None, amount)
    text = (
        f"{count:,} of {sites} {'is' if count == 1 else 'are'} "
        f"{zoning.words.balanced}{since.removeprefix(amount(count))}"
    )
    if bound is None or bound >= facts["districts"]:
        return f"{text}."
    return f"{text}, and no plan has more{'' if best else f' than {bound:,}'}."


_SENTENCES: dict[str, Callable[[Zoning, Facts, Any, bool], str]] = {
    LeastMoved.name: _moved,
    LeastTravel.name: _travel,
    LeastDissimilarity.name: _dissimilarity,
    Count.name: _count,
}
