"""A plan, all that it was judged by, and what was found."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from evenward.model.plan import UNCOVERED, Plan
from evenward.model.problem import Problem
from evenward.model.region import Region
from evenward.verify.plan import Findings


@dataclass(frozen=True, eq=False)
class CheckedPlan:
    """A `quick` one leaves out the scores that need the districts' whole shapes."""

    problem: Problem
    plan: Plan
    findings: Findings
    quick: bool = False

    @property
    def region(self) -> Region:
        return self.problem.region

    def facts(self) -> dict[str, Any]:
        region, findings, has_balance = self.region, self.findings, self.problem.has_balance
        return {
            "covered": region.number(findings.covered) if has_balance else None,
            "total": region.total if region.groups else None,
            "units": region.units,
            "edges": region.edges,
            "districts": len(findings.sizes),
            "balanced_districts": int(findings.balanced.sum()) if has_balance else None,
            "larger_in": self._larger_in(),
            **findings.measures,
        }

    def _larger_in(self) -> dict[str, int] | None:
        """Return the districts of a whole plan in which each of two groups is the larger."""
        groups, counts = self.region.groups, self.findings.counts
        if len(groups) != 2 or not self.is_whole:
            return None
        return {group: int((counts[:, at] > counts[:, 1 - at]).sum()) for at, group in enumerate(groups)}

    def assignment(self) -> dict[Hashable, Any]:
        labels = zip(self.region.ids, self.plan.labels.tolist(), strict=True)
        return {unit: self.plan.names[label] for unit, label in labels if label != UNCOVERED}

    @property
    def is_whole(self) -> bool:
        """Whether it is shown by district: it is meant to be whole, or is whole and has few districts."""
        few = 10 * len(self.plan.names) <= self.region.units
        return bool(self.problem.districts or (few and (self.plan.labels != UNCOVERED).all()))

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        region, findings = self.region, self.findings
        faults = defaultdict(list)
        for district, fault in findings.faults:
            faults[district].append(fault)
        rows = []
        for district, counts in enumerate(findings.counts.tolist()):
            by_group, weight = dict(zip(region.groups, counts, strict=True)), sum(counts)
            row = {
                "district": self.plan.names[district],
                "units": int(findings.sizes[district]),
                "weight": region.number(weight) if region.groups else None,
                "counts": {group: region.number(count) for group, count in by_group.items()},
                "shares": {group: count / weight if weight else None for group, count in by_group.items()},
                "balanced": bool(findings.balanced[district]) if self.problem.has_balance else None,
                "faults": faults.get(district, []),
                **{name: values[district] for name, values in findings.by_district.items()},
            }
            rows.append(row)
        if region.shapes:
            scores = region.shapes.borders.polsby_popper(self.plan.labels, len(rows))
            for row, score in zip(rows, scores, strict=True):
                row["polsby_popper"] = score
        if region.shapes and self.is_whole and not self.quick:
            from evenward.report.compactness import dispersion_scores

            for row, dispersion in zip(rows, dispersion_scores(region.shapes, self.plan), strict=True):
                row |= dispersion
        return rows
