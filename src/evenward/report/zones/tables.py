"""The tables of a plan of zones: its sites before and after, and who goes from where to where."""

from collections.abc import Callable, Mapping
from typing import Any

from evenward.errors import shorten
from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.objectives import LeastDissimilarity
from evenward.report.districts import Column, file_table
from evenward.report.words import amount
from evenward.report.zones.zoning import Zoning


def name_of(row: Mapping[str, Any]) -> str:
    return shorten(row["district"]) + (f" ({row['change']})" if row["change"] else "")


def printed_columns(zoning: Zoning) -> list[Column]:
    """Return what a planner needs of each site, in few enough columns for a terminal."""
    problem, columns = zoning.problem, _site_columns(zoning, brief=True)
    wanted = {"Deviation"} if not zoning.has_capacities else set()
    if problem.has_balance or LeastDissimilarity() in problem.objectives:
        wanted |= {f"{problem.region.groups[0]} share", "Balanced"}
    return columns + [column for column in _usual_columns(zoning, None) if column.title in wanted]


def page_columns(zoning: Zoning, changes: dict[str, Any] | None) -> list[Column]:
    """Return the planner's columns, and then the rest that every plan has."""
    repeated = {"District", "Population", "Weight", *(["Size"] if zoning.has_capacities else [])}
    if zoning.problem.the(WholePlan).tolerance is None:
        repeated.add("Deviation")
    rest = [column for column in _usual_columns(zoning, changes) if column.title not in repeated]
    return _site_columns(zoning, brief=False) + rest


def file_columns(zoning: Zoning, changes: dict[str, Any] | None) -> list[Column]:
    """Return the columns that every plan's file has, with the planner's before the faults."""
    *usual, faults = _usual_columns(zoning, changes)
    added = [
        *_column(zoning, "population_before", "Population before", amount),
        *_forecast_columns(zoning, "also_population", "Population in {}", amount),
        *_load_and_trip_columns(zoning, brief=False),
        *_column(zoning, "change", "Change", str),
    ]
    return [*usual, *added, faults]


def transfer_columns(zoning: Zoning, facts: Mapping[str, Any]) -> list[Column]:
    transfers = facts["transfers"] or []
    forms: list[tuple[str, str, Callable[[Any], str]]] = [
        ("From", "from", shorten),
        ("To", "to", shorten),
        (zoning.nouns.people.capitalize(), "people", amount),
    ]
    return [Column(title, [row[key] for row in transfers], form) for title, key, form in forms]


def _site_columns(zoning: Zoning, *, brief: bool) -> list[Column]:
    people = zoning.nouns.people.capitalize()
    return [
        Column(zoning.nouns.site.capitalize(), list(map(name_of, zoning.rows)), str),
        *(_column(zoning, "size", "Capacity", amount) if zoning.has_capacities else []),
        *_after_and_before(zoning, "population", people, amount, brief),
        *([] if brief else _forecast_columns(zoning, "also_population", people + " in {}", amount)),
        *_load_and_trip_columns(zoning, brief=brief),
    ]


def _load_and_trip_columns(zoning: Zoning, *, brief: bool) -> list[Column]:
    columns = _after_and_before(zoning, "load", "Load", zoning.load, brief)
    columns += _forecast_columns(zoning, "also_load", "{}" if brief else "Load in {}", zoning.load)
    if zoning.has_trips:
        longest = max(row.get("mean_travel") or 0 for row in zoning.rows)
        form = f"{{:,.{0 if longest >= 100 else 1 if longest >= 10 else 2}f}}"
        title = "Mean trip" + " (m)" * bool(zoning.travel_unit)
        columns += _after_and_before(zoning, "mean_travel", title, form.format, brief)
    return columns


def _after_and_before(
    zoning: Zoning, key: str, title: str, form: Callable[[Any], str], brief: bool
) -> list[Column]:
    """Return a column and that of the start. A brief table leaves out the start's if nothing has moved."""
    before = _column(zoning, f"{key}_before", "was" if brief else f"{title} before", form)
    return _column(zoning, key, title, form) + (before if zoning.has_moves or not brief else [])


def _column(zoning: Zoning, key: str, title: str, form: Callable[[Any], str]) -> list[Column]:
    """Return the column of this key, or none if no row has a value."""
    values = [row.get(key) for row in zoning.rows]
    return [Column(title, values, form)] if any(value is not None for value in values) else []


def _forecast_columns(zoning: Zoning, key: str, title: str, form: Callable[[Any], str]) -> list[Column]:
    return [
        Column(title.format(name), [row.get(key, {}).get(name) for row in zoning.rows], form)
        for name in zoning.rows[0].get(key, ())
    ]


def _usual_columns(zoning: Zoning, changes: dict[str, Any] | None) -> list[Column]:
    """Return the columns that every plan has, with the little that is known of districts that have closed."""
    closed = [
        {"District": row["district"], "Population": 0} for row in zoning.rows if row["change"] == "closed"
    ]
    return [
        column._replace(values=column.values + [cells.get(column.title) for cells in closed])
        for column in file_table(zoning.checked, changes)
    ]
