"""The plans that one figure or page shows side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

from evenward.report.checked_plan import CheckedPlan
from evenward.report.comparison import Comparison


@dataclass(frozen=True, eq=False)
class Lineup:
    """The `first` plan, and those that are matched with it: any alternatives, and any `compared` plan."""

    first: CheckedPlan
    alternatives: list[Comparison]
    compared: Comparison | None

    @property
    def title(self) -> str:
        return "Plan 1" if self.alternatives else "This plan"

    @property
    def others(self) -> list[Comparison]:
        return [*self.alternatives, *filter(None, [self.compared])]

    @property
    def plans(self) -> list[CheckedPlan]:
        """The first plan and its alternatives."""
        return [self.first, *(alternative.other for alternative in self.alternatives)]


def lineup_of(plans: Sequence[CheckedPlan], compared: Comparison | None) -> Lineup:
    first, *rest = plans
    alternatives = [Comparison(first, other, f"Plan {number}") for number, other in enumerate(rest, 2)]
    return Lineup(first, alternatives, compared)
