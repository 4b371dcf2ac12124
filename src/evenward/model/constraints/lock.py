"""Some districts of the start stay exactly as they are."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Generic, Self, TypedDict

from evenward.errors import InputError, shorten, some
from evenward.model.attributes import Categories
from evenward.model.constraints.base import Constraint, Given, ProblemView
from evenward.model.options import Option, Several
from evenward.model.pairing import by_name


class LockKeywords(TypedDict, Generic[Several], total=False):
    lock: Annotated[
        str | int | Sequence[str | int] | None,
        Option("A,B", "these districts of the start stay exactly as they are"),
    ]


@dataclass(frozen=True, eq=False)
class Lock(Constraint):
    """The rule on locked districts. `locked` has their names, and the units of each."""

    title = "`lock=`"
    locked: Categories

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self | None:
        if "lock" not in given:
            return None
        if "start" not in given:
            raise InputError("`lock=` names districts of a plan. Give that plan with `start=`.")
        import numpy as np

        plan = given["start"]
        names = list(map(str, plan.names))
        if not (asked := _names_in(given["lock"], names)):
            return None
        found = by_name(dict(enumerate(asked)), dict(enumerate(names)))
        if unknown := [name for at, name in enumerate(asked) if at not in found]:
            raise InputError(
                f"`lock=` names '{shorten(unknown[0])}', which is no district of `start=`. Choose "
                f"from {some(names, 20)}."
            )
        chosen, place = sorted(found.values()), np.full(len(names) + 1, -1)
        place[chosen] = np.arange(len(chosen))
        return cls(Categories("the locked districts", place[plan.labels], [names[at] for at in chosen]))

    def as_json(self) -> dict[str, object]:
        names = self.locked.names
        return {"lock": names if any("," in name or '"' in name for name in names) else ",".join(names)}


def _names_in(given: object, known: list[str]) -> list[str]:
    """Return the names in a list, or in a text with commas. A name that holds a comma may go in quotes."""
    if isinstance(given, list | tuple | set | frozenset | range):
        names = list(map(str, given))
    elif str(given) in known:
        names = [str(given)]
    else:
        names = next(csv.reader([" ".join(str(given).splitlines())], skipinitialspace=True), []) or [""]
    return list(dict.fromkeys(name.strip() for name in names))
