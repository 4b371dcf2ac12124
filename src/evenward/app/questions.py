"""The questions that the page offers, each as an objective with the rules that usually go with it."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from evenward.api.inspecting import likely_population, two_parties

_USUAL_DISTRICTS, _USUAL_SECONDS = 8, "20"
_PUPILS = re.compile(r"(.*_)?(pupils|students|enrol+ment)|count", re.IGNORECASE)
_RESIDENTS = re.compile("people|residents|persons", re.IGNORECASE)
_PLACES = re.compile(r"(county|cnty|town|municipality|feeder)\w*", re.IGNORECASE)
#: The one question that is not about a whole plan, and the options that stay when it is asked.
STARS = "stars"
OF_STARS = {
    *("groups", "total", "min_share", "c"),
    *("time_limit", "steps", "seed", "workers"),
    *("title", "label", "hide_units"),
}


class Question(NamedTuple):
    """A question. It `needs` a file in each of these roles, and the form shows its `fields` first."""

    text: str
    objective: str
    fields: tuple[str, ...]
    needs: tuple[str, ...] = ()


_OF_DISTRICTS, _OF_SCHOOLS = ("districts", "population", "tolerance"), ("population", "max_load", "min_load")
QUESTIONS = {
    "competitive": Question("Most competitive districts", "count", ("groups", "min_share", *_OF_DISTRICTS)),
    "splits": Question("Fewest county splits", "pieces", ("keep_together", *_OF_DISTRICTS)),
    "change": Question("Least change from today", "moved", _OF_DISTRICTS, ("start",)),
    "compact": Question("Most compact districts", "cut-edges", _OF_DISTRICTS),
    "crowding": Question(
        "Relieve crowding",
        "moved",
        (*_OF_SCHOOLS, "max_travel_increase", "min_transfer", "keep_islands"),
        ("sites", "start"),
    ),
    "trips": Question("Shortest trips to school", "travel", (*_OF_SCHOOLS, "max_moved"), ("sites",)),
    "mixing": Question(
        "Most evenly mixed schools",
        "dissimilarity",
        ("groups", *_OF_SCHOOLS, "max_travel_increase", "max_moved"),
        ("sites",),
    ),
    STARS: Question("Small balanced districts", "weight", ("groups", "min_share", "radius", "max_units")),
}


def options_for(
    key: str, given: Mapping[str, Any], columns: list[dict[str, Any]], todays_districts: int
) -> dict[str, Any]:
    """Return the options that ask a question: its objective, and a default for what it needs and lacks."""
    question, counts = QUESTIONS[key], [column["name"] for column in columns if column["total"]]
    has_sites, has_start = "sites" in given, "start" in given
    population = given.get("population") or _population_among(counts, has_sites=has_sites)
    defaults: dict[str, Any] = {} if "steps" in given else {"time_limit": _USUAL_SECONDS}
    if "groups" in question.fields:
        # Among other counts, one may be a part of another, so two are chosen only where that is plain.
        others = [name for name in counts if name != population]
        defaults["groups"] = two_parties(others) or (others if population and len(others) == 2 else None)
    if "min_share" in question.fields and "c" not in given:
        defaults["min_share"] = "45%"
    if key != STARS:
        defaults["population"] = population
        defaults |= {} if has_sites else {"districts": str(todays_districts or _USUAL_DISTRICTS)}
        defaults |= {"max_load": "100%"} if has_sites and "sites" in question.needs else {}
        defaults |= {"keep_islands": True} if has_sites and has_start else {}
    if "keep_together" in question.fields:
        defaults["keep_together"] = places_among(columns)
    asked = {name: value for name, value in defaults.items() if name not in given and value is not None}
    if key == STARS:
        asked |= {name: "" for name in ("start", "sites", "travel") if name in given}
    return asked | {"objective": [question.objective]}


def _population_among(counts: list[str], *, has_sites: bool) -> str | None:
    """Return the column that plainly holds the people. Among several of pupils, none is chosen."""
    if has_sites and (pupils := list(filter(_PUPILS.fullmatch, counts))):
        return pupils[0] if len(pupils) == 1 else None
    return likely_population(counts) or next(filter(_RESIDENTS.fullmatch, counts), None)


def places_among(columns: list[dict[str, Any]]) -> list[str] | None:
    named = [column["name"] for column in columns if _PLACES.fullmatch(column["name"])]
    coded = [f"{column['name']}:5" for column in columns if column["name"].upper().startswith("GEOID")]
    return [*named, *coded][:1] or None
