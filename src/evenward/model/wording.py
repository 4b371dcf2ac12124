"""Choose a problem's vocabulary, from its rules and from the names of its columns and sites."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from evenward.errors import shorten
from evenward.model.attributes import Categories
from evenward.model.constraints.base import ProblemView
from evenward.model.constraints.fairness import Fairness
from evenward.model.constraints.places import Places
from evenward.model.constraints.population import Population
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel
from evenward.model.travel_costs import StraightLines
from evenward.model.vocabulary import Vocabulary

#: A label may be for one of these too, which are no columns.
WEIGHT, TRAVEL, COMPARE = "weight", "travel", "compare"
_SCHOOL_COLUMN = re.compile(r"pupil|student|enrol|school|grade|k_?12", re.IGNORECASE)
_SCHOOL_NAME = re.compile(r"\b(school|elementary|primary|secondary|academy)\b", re.IGNORECASE)
#: A word of its own, as in DEM_VOTES; or an office, a year and a party, as in PRES16D and G20PREDBID.
_VOTES = re.compile(
    r"(?<![a-z])(votes?|dem|rep|gop|democrat(ic|s)?|republicans?)(?![a-z])"
    r"|^(pres|sen|gov|us[hs])\d\d[dr]$|^g\d\d[a-z]{3}[dr][a-z]{3}$",
    re.IGNORECASE,
)
_RESIDENTS = re.compile(r"vap|pop|white|black|hisp|latin|asian|minority|people|resident", re.IGNORECASE)
_COUNTY = re.compile(r"(county|cnty)[\W_]?(fp|fips|name|id|code)?\d*", re.IGNORECASE)
#: The column that a file of addresses adds.
_ADDRESSES = "count"


def vocabulary_of(problem: ProblemView, labels: Mapping[str, str], *, has_zones: bool) -> Vocabulary:
    places = problem.get(Places)
    words = Vocabulary(labels=labels)
    words = replace(
        _for_people(problem, words),
        travel_unit=_travel_unit(problem, labels),
        places={kind.name: _place_word(kind, words) for kind in (places.kinds if places else ())},
    )
    if has_zones or words.site == "school":
        words = replace(words, district="zone")
    groups = problem.region.groups
    if _are_an_elections(problem, words):
        words = replace(words, balanced="competitive", group="party", weight="votes")
    elif words.site == "school" or any(map(_RESIDENTS.search, groups)):
        words = replace(words, weight=words.people)
    return replace(words, weight=shorten(labels.get(WEIGHT, words.weight)))


def _for_people(problem: ProblemView, words: Vocabulary) -> Vocabulary:
    """Return the words with those for schools and pupils, if the input is plainly about them."""
    sites, population = problem.get(Sites), problem.get(Population)
    if not (sites and population):
        return words
    column, names = population.people.name, sites.fixed.names
    called = f"{column} {words.column(column)}"
    if "student" in called.lower():
        return replace(words, site="school", person="student", people="students")
    if (
        any(map(_SCHOOL_COLUMN.search, [called, *problem.region.groups]))
        or 2 * sum(bool(_SCHOOL_NAME.search(name)) for name in names) > len(names)
        or (column == _ADDRESSES and population.loads)
    ):
        return replace(words, site="school", person="pupil", people="pupils")
    return words


def _are_an_elections(problem: ProblemView, words: Vocabulary) -> bool:
    """Return whether the groups are two parties: `election` names them, or their own names say so."""
    groups, fairness = problem.region.groups, problem.get(Fairness)
    if fairness and any(set(votes.parties) == set(groups) for votes in fairness.elections):
        return True

    def are_votes(names: Sequence[str]) -> bool:
        return all(_VOTES.search(name) and not _RESIDENTS.search(name) for name in names)

    return len(groups) == 2 and (are_votes(groups) or are_votes(list(map(words.column, groups))))


def _travel_unit(problem: ProblemView, labels: Mapping[str, str]) -> str:
    travel = problem.get(Travel)
    if travel and isinstance(travel.costs, StraightLines):
        return " m"
    return f" {shorten(labels[TRAVEL])}" if TRAVEL in labels else ""


def _place_word(kind: Categories, words: Vocabulary) -> str:
    """Return the word for one such place. Five digits from the front of a code are a county's."""
    column, _, length = kind.name.rpartition(":")
    if kind.name.casefold() in words.labels:
        word = words.column(kind.name)
    elif _COUNTY.fullmatch(kind.name) or (length == "5" and all(map(str.isdigit, kind.names))):
        word = "county"
    elif column and length.isdigit():
        word = f"{length}-character {words.column(column)} area"
    else:
        word = shorten(kind.name)
    return word.lower() if word.isalpha() and (word.istitle() or len(word) > 3) else word
