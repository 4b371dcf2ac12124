"""All that a summary, a figure, a page or a document is made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from evenward.errors import shorten
from evenward.model.vocabulary import Vocabulary
from evenward.model.wording import COMPARE
from evenward.report.checked_plan import CheckedPlan
from evenward.report.earlier import Earlier, earlier_than
from evenward.report.lineup import Lineup
from evenward.report.presentation import Presentation
from evenward.report.zones.zoning import Zoning, zoning_of

if TYPE_CHECKING:
    from evenward.report.maps.scene import Scene

Facts = Mapping[str, Any]


class TitledPlan(NamedTuple):
    title: str
    report: "Report"


@dataclass(frozen=True, eq=False)
class Report:
    """A judged plan, with its `facts` as the JSON has them.

    Its `alternatives`, and any `compared` plan, have reports of their own.
    """

    lineup: Lineup
    facts: Facts
    presentation: Presentation
    alternatives: tuple["Report", ...] = ()
    compared: "Report | None" = None

    @property
    def checked(self) -> CheckedPlan:
        return self.lineup.first

    @property
    def words(self) -> Vocabulary:
        return self.checked.problem.words

    @cached_property
    def zoning(self) -> Zoning | None:
        return zoning_of(self.checked)

    @cached_property
    def earlier(self) -> Earlier | None:
        return earlier_than(self.checked, self.lineup.compared)

    @cached_property
    def faults(self) -> list[str]:
        """The faults as a document tells them, which is without the counts of a hidden unit."""
        withheld, names = self.presentation.withheld(self.checked), self.checked.plan.names
        discreet = {
            fault: f"{self.words.district.capitalize()} {shorten(names[district])} breaks a rule. It is one "
            "unit, so its counts are hidden."
            for district, fault in self.checked.findings.faults
            if district is not None and withheld[district]
        }
        return list(dict.fromkeys(discreet.get(fault, fault) for fault in self.facts.get("faults") or ()))

    @property
    def proposals(self) -> list[TitledPlan]:
        """This plan and its alternatives."""
        titles = [self.lineup.title, *(one.title for one in self.lineup.alternatives)]
        return list(map(TitledPlan, titles, [self, *self.alternatives]))

    @property
    def plans(self) -> list[TitledPlan]:
        """The proposals, and then any compared plan."""
        title = shorten(self.words.labels.get(COMPARE, "Compared"))
        return self.proposals + ([TitledPlan(title, self.compared)] if self.compared else [])

    @cached_property
    def scene(self) -> "Scene | None":
        """What the maps show, if there are shapes to draw."""
        if not (shapes := self.checked.region.shapes):
            return None
        from evenward.report.maps.geometry import has_shapes
        from evenward.report.maps.scene import Scene

        return Scene(self.lineup, self.presentation) if has_shapes(shapes) else None
