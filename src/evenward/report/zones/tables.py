"""The table of a plan of zones: its sites before and after."""

from collections.abc import Callable, Mapping
from typing import Any

from evenward.errors import shorten
from evenward.model.objectives import LeastDissimilarity
from evenward.report.districts import MAIN, Audience, Column, population_title, usual_columns
from evenward.report.words import amount
from evenward.report.zones.zoning import Zoning

_TRIPS, _FORECASTS = "Trips", "Forecasts"


def name_of(row: Mapping[str, Any]) -> str:
    return shorten(row["district"]) + (f" ({row['change']})" if row["change"] else "")


def printed_columns(zoning: Zoning) -> list[Column]:
    """Return what a planner needs of each site, in few enough columns for a terminal."""
    problem, usual = zoning.problem, _usual_columns(zoning, None, Audience.WORKBOOK)
    columns = [
        column._replace(title="was") if column.key.endswith("_before") else column
        for column in _site_columns(zoning)
        if column.key != "also_population" and (zoning.has_moves or not column.key.endswith("_before"))
    ]
    if problem.has_balance or LeastDissimilarity() in problem.objectives:
        columns.append(next(column for column in usual if column.key == "shares"))
    wanted = {"balanced"} if zoning.has_capacities else {"balanced", "deviation"}
    return columns + [column for column in usual if column.key in wanted]


def readers_columns(zoning: Zoning, changes: dict[str, Any] | None, audience: Audience) -> list[Column]:
    """Return the planner's columns, and then the rest that every plan has."""
    repeated = {"district", "population", "weight", *(["size", "deviation"] if zoning.has_capacities else [])}
    rest = [column for column in _usual_columns(zoning, changes, audience) if column.key not in repeated]
    return _site_columns(zoning) + rest


def file_columns(zoning: Zoning, changes: dict[str, Any] | None) -> list[Column]:
    """Return the columns that every plan's file has, with the planner's before the faults."""
    *usual, faults = _usual_columns(zoning, changes, Audience.FILE)
    added = [
        *_column(zoning, "population_before", "Population before", amount),
        *_forecast_columns(zoning, "also_population", "Population in {}".format, amount),
        *_after_and_before(zoning, "load", "Load", zoning.load),
        *_forecast_columns(zoning, "also_load", "Load in {}".format, zoning.load),
        *_trip_columns(zoning, " (m)" * zoning.in_straight_lines),
        *_column(zoning, "change", "Change", str),
    ]
    return [*usual, *added, faults]


def _site_columns(zoning: Zoning) -> list[Column]:
    words, people = zoning.words, population_title(zoning.checked)
    return [
        Column(words.site.capitalize(), list(map(name_of, zoning.rows)), str, "district"),
        *(_column(zoning, "size", "Capacity", amount) if zoning.has_capacities else []),
        *_after_and_before(zoning, "population", people, amount),
        *_after_and_before(zoning, "load", "Full", zoning.load),
        *_forecast_columns(zoning, "also_population", words.column, amount),
        *_forecast_columns(zoning, "also_load", lambda name: f"Full in {words.column(name)}", zoning.load),
        *_trip_columns(zoning, f" ({words.travel_unit.strip()})" * bool(words.travel_unit)),
    ]


def _trip_columns(zoning: Zoning, unit: str) -> list[Column]:
    if not zoning.has_trips:
        return []
    longest = max(row.get("mean_travel") or 0 for row in zoning.rows)
    form = f"{{:,.{0 if longest >= 100 else 1 if longest >= 10 else 2}f}}"
    return _after_and_before(zoning, "mean_travel", f"Mean trip{unit}", form.format, _TRIPS)


def _after_and_before(
    zoning: Zoning, key: str, title: str, form: Callable[[Any], str], topic: str = MAIN
) -> list[Column]:
    before = _column(zoning, f"{key}_before", f"{title} before", form, topic)
    return _column(zoning, key, title, form, topic) + before


def _column(
    zoning: Zoning, key: str, title: str, form: Callable[[Any], str], topic: str = MAIN
) -> list[Column]:
    """Return the column of this key, or none if no row has a value."""
    values = [row.get(key) for row in zoning.rows]
    return [Column(title, values, form, key, topic)] if any(value is not None for value in values) else []


def _forecast_columns(
    zoning: Zoning, key: str, title: Callable[[str], str], form: Callable[[Any], str]
) -> list[Column]:
    return [
        Column(title(name), [row.get(key, {}).get(name) for row in zoning.rows], form, key, _FORECASTS)
        for name in zoning.rows[0].get(key, ())
    ]


def _usual_columns(zoning: Zoning, changes: dict[str, Any] | None, audience: Audience) -> list[Column]:
    """Return the columns that every plan has, with the little that is known of districts that have closed."""
    closed = [row for row in zoning.rows if row["change"] == "closed"]
    return [
        column._replace(values=column.values + [row.get(column.key) for row in closed])
        for column in usual_columns(zoning.checked, changes, audience)
    ]
