"""What every constraint knows of itself."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from evenward.model.attributes import UnitColumn
from evenward.model.numbers import whole

if TYPE_CHECKING:
    from evenward.model.arrays import Ints
    from evenward.model.problem import Problem

#: The keywords that were given. None of them is None.
Given: TypeAlias = Mapping[str, Any]


def cap_in(given: Given, name: str) -> int | None:
    return whole(given[name], name, least=0) if name in given else None


@dataclass(frozen=True, eq=False)
class Constraint(ABC):
    """One rule, fitted to a region. All that it holds by unit goes in fields that are a `UnitColumn`."""

    #: The rule's name in a refusal: "The method ... needs no <title>."
    title: ClassVar[str]
    #: What joins `describe` to the words of the rule before.
    separator: ClassVar[str] = ", "
    #: Whether `result.rules` holds its keywords.
    in_rules: ClassVar[bool] = True

    @classmethod
    @abstractmethod
    def build(cls, problem: "Problem", given: Given) -> Self | None:
        """The rule that these keywords ask for, if any. `problem` holds the kinds listed before this one."""

    @abstractmethod
    def as_json(self) -> dict[str, object]:
        """Keywords that build exactly this rule again. A value of None is left out."""

    @abstractmethod
    def describe(self, problem: "Problem") -> str:
        """The rule's words in a summary; empty if it has nothing to say."""

    def report(self, measures: Mapping[str, Any]) -> str:
        """What a plan does under the rule, in words, from the measures that its check gave."""
        return ""

    def binds(self, problem: "Problem") -> bool:
        """False if it rules out no plan, and only measures. Any method may then take it."""
        return True

    @property
    def columns(self) -> dict[str, UnitColumn]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, UnitColumn)}

    def take(self, units: "Ints") -> Self:
        """The same rule on these units, in this order."""
        return replace(self, **{name: column.take(units) for name, column in self.columns.items()})
