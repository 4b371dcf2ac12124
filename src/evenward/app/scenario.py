"""A scenario: a question, its rules and a plan, with the history of its changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from evenward.io.formats import FORMAT

#: The history holds so many changes, and but for its last one, so many units' districts in all.
_MOST_CHANGES, _MOST_UNITS = 100, 30_000
#: In a change, this holds the districts of some units, with None for a unit that has none.
_MOVES = "moves"
#: In a change, this holds the units that are to be pinned if they are not, and the other way round.
_REPINNED = "repinned"

_KINDS: dict[str, Any] = {
    **dict.fromkeys(("name", "question", "note"), str),
    **dict.fromkeys(("options", "schools", "set_aside", _MOVES), dict),
    **dict.fromkeys(("locks", "pins", _REPINNED), list),
    "search": int | None,
    "assignment": dict | None,
}

Change = dict[str, Any]


@dataclass(frozen=True)
class Scenario:
    """One scenario, as its file holds it. Units go by their ids, and districts by their names.

    `options` are keywords of `solve`, with a file by its name in the folder; an empty text turns off one that
    a file would give. An `assignment` of None is today's plan, if there is one. `schools` has, by name, the
    changes to the sites: `closed`, or a `size`, and for a new one its `unit`. `search` is the number of the
    search that last gave the plan, and `note` what came of the last one. While the question is not about a
    whole plan, `set_aside` keeps the options that were.
    """

    name: str
    question: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    schools: dict[str, dict[str, Any]] = field(default_factory=dict)
    set_aside: dict[str, Any] = field(default_factory=dict)
    locks: list[str] = field(default_factory=list)
    pins: list[str] = field(default_factory=list)
    search: int | None = None
    note: str = ""
    assignment: dict[str, str] | None = None
    undo: list[Change] = field(default_factory=list)
    redo: list[Change] = field(default_factory=list)

    def changed(self, **values: Any) -> Self:
        """Return the scenario with these fields changed, as one step that can be undone."""
        values = {name: value for name, value in values.items() if value != getattr(self, name)}
        if not values:
            return self
        return replace(self, **values, undo=_trimmed([*self.undo, self._way_back(values)]), redo=[])

    def undone(self) -> Self:
        if not self.undo:
            return self
        values = self._values_after(self.undo[-1])
        return replace(self, **values, undo=self.undo[:-1], redo=[*self.redo, self._way_back(values)])

    def redone(self) -> Self:
        if not self.redo:
            return self
        values = self._values_after(self.redo[-1])
        return replace(self, **values, undo=[*self.undo, self._way_back(values)], redo=self.redo[:-1])

    def _way_back(self, values: Mapping[str, Any]) -> Change:
        change = {name: getattr(self, name) for name in values}
        old, new = self.assignment, values.get("assignment")
        if old is not None and new is not None:
            del change["assignment"]
            change[_MOVES] = {unit: old.get(unit) for unit, _ in old.items() ^ new.items()}
        if "pins" in change:
            change[_REPINNED] = sorted(set(change.pop("pins")) ^ set(values["pins"]))
        return change

    def _values_after(self, change: Change) -> dict[str, Any]:
        values = {name: value for name, value in change.items() if name not in (_MOVES, _REPINNED)}
        if _MOVES in change:
            moved = (self.assignment or {}) | change[_MOVES]
            values["assignment"] = {unit: name for unit, name in moved.items() if name is not None}
        if _REPINNED in change:
            values["pins"] = sorted(set(self.pins) ^ set(change[_REPINNED]))
        return values

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **vars(self)}

    @classmethod
    def from_json(cls, document: Any) -> Self:
        """Return the scenario in a document. Raise TypeError if it is none.

        A field that the document lacks has its default. An unknown one is refused, as a save would lose it.
        A history that can't be followed is dropped.
        """
        if not isinstance(document, dict) or "assignment" not in document:
            raise TypeError
        values = {name: value for name, value in document.items() if name != "format"}
        if not _is_sound({name: value for name, value in values.items() if name not in ("undo", "redo")}):
            raise TypeError
        for name in ("undo", "redo"):
            changes = values.get(name)
            if not isinstance(changes, list) or not all(map(_is_sound, changes)):
                values[name] = []
        return cls(**values)


def _is_sound(values: Any) -> bool:
    """Return whether these are fields of a scenario, or a change to some, each of the right kind."""
    if not isinstance(values, dict) or not all(
        isinstance(values[name], _KINDS.get(name, ())) for name in values
    ):
        return False
    names = [
        *(values.get("assignment") or {}).values(),
        *(name for name in values.get(_MOVES, {}).values() if name is not None),
        *(one for key in ("pins", "locks", _REPINNED) for one in values.get(key, ())),
    ]
    return all(isinstance(name, str) for name in names) and all(
        isinstance(one, dict) for one in values.get("schools", {}).values()
    )


def _trimmed(history: list[Change]) -> list[Change]:
    def size(change: Change) -> int:
        return sum(len(change.get(name) or ()) for name in (_MOVES, _REPINNED, "assignment"))

    history = history[-_MOST_CHANGES:]
    while sum(map(size, history[:-1])) > _MOST_UNITS:
        del history[0]
    return history
