"""Check the keywords that say how a plan is shown to its readers."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from evenward.errors import InputError, printable, shorten
from evenward.model.constraints.base import Given
from evenward.model.constraints.places import Places
from evenward.model.problem import Problem
from evenward.model.region import Region
from evenward.model.wording import COMPARE, TRAVEL, WEIGHT
from evenward.report.presentation import Overlay, Presentation

_LONGEST_TITLE = 300


def presentation_of(region: Region, given: Given, earlier: Presentation | None = None) -> Presentation:
    """Return the presentation that the keywords ask for. What they leave out stays as it was `earlier`."""
    from_people = any(one.keyword == "people" for one in (region.origin.inputs if region.origin else ()))
    chosen = earlier or Presentation(hide_units=from_people)
    if "title" in given:
        if len(title := printable(" ".join(str(given["title"]).split()))) > _LONGEST_TITLE:
            raise InputError(f"`title=` has {len(title):,} letters. Give at most {_LONGEST_TITLE}.")
        chosen = replace(chosen, title=title)
    if "hide_units" in given:
        if not isinstance(given["hide_units"], bool):
            raise InputError(f"`hide_units=` is {shorten(given['hide_units'])}. Give True or False.")
        chosen = replace(chosen, hide_units=given["hide_units"])
    if "overlay" in given:
        chosen = replace(chosen, overlays=tuple(_overlay(region, one) for one in _listed(given["overlay"])))
    return chosen


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _overlay(region: Region, given: Any) -> Overlay:
    from evenward.io.overlays import read_overlay

    if not region.shapes:
        raise InputError("`overlay=` is drawn over the units' shapes. Give those with `polygons=`.")
    name = Path(given).name.partition(".")[0] if isinstance(given, str | os.PathLike) else ""
    return Overlay(shorten(name) or "Overlay", read_overlay(region.shapes, given))


def with_labels(problem: Problem, given: Any) -> Problem:
    """Return the problem with these labels: a mapping from a column's name to its text, or COL=TEXT."""
    region, places, labels = problem.region, problem.get(Places), {}
    others = [
        WEIGHT,
        TRAVEL,
        COMPARE,
        *region.groups,
        *(kind.name for kind in (places.kinds if places else ())),
    ]

    def is_known(name: str) -> bool:
        return name.casefold() in map(str.casefold, others) or bool(
            region.attributes and region.attributes.has(name)
        )

    for pair in given.items() if isinstance(given, Mapping) else _listed(given):
        name, text = map(
            str.strip, map(str, pair if isinstance(given, Mapping) else _halves(str(pair), is_known))
        )
        if not is_known(name):
            known = [*others, *(region.attributes.everything() if region.attributes else ())]
            nearest = "".join(f" Did you mean '{shorten(one)}'?" for one in get_close_matches(name, known, 1))
            raise InputError(
                f"`label=` names '{shorten(name)}', which is no column of the units.{nearest} Name a "
                f"column, or "
                f"{TRAVEL}, {WEIGHT} or {COMPARE}."
            )
        if not text:
            raise InputError(f"`label=` gives no text for '{shorten(name)}'. Give one after the equals sign.")
        labels[name.casefold()] = " ".join(text.split())
    return replace(problem, labels=labels)


def _halves(label: str, is_known: Callable[[str], bool]) -> tuple[str, str]:
    """Cut COL=TEXT at an equals sign. A column's own name may hold one."""
    cuts = [(label[:at], label[at + 1 :]) for at, letter in enumerate(label) if letter == "="]
    if not cuts:
        raise InputError(
            f"`label=` is '{shorten(label)}'. Give a column and its name, as DEM_VOTES=Democrats."
        )
    return next((cut for cut in cuts if is_known(cut[0].strip())), cuts[0])
