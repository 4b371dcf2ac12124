"""A plan has at most a given number of cut edges."""

from dataclasses import dataclass
from typing import Annotated, Generic, Self, TypedDict

from evenward.model.constraints.base import Constraint, Given, ProblemView, cap_in
from evenward.model.options import Option, Several


class CutEdgesKeywords(TypedDict, Generic[Several], total=False):
    max_cut_edges: Annotated[
        int | Several | None,
        Option("N", "at most N cut edges (default for a whole plan: a typical ReCom plan's)", integer=True),
    ]


@dataclass(frozen=True, eq=False)
class CutEdges(Constraint):
    """The rule on cut edges. Every problem has it, since they are counted with or without a `cap`."""

    title = "`max_cut_edges=`"
    cap: int | None

    @classmethod
    def build(cls, problem: ProblemView, given: Given) -> Self:
        return cls(cap_in(given, "max_cut_edges"))

    def binds(self, problem: ProblemView) -> bool:
        return self.cap is not None

    def as_json(self) -> dict[str, object]:
        return {"max_cut_edges": self.cap}
