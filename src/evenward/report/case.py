"""A plan, all that it was judged by, and what was found."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from evenward.model.plan import UNCOVERED, Plan
from evenward.model.region import Region, unscaled
from evenward.model.rules import Rules
from evenward.verify.plan import Findings


@dataclass(frozen=True, eq=False)
class Case:
    region: Region
    rules: Rules
    plan: Plan
    findings: Findings

    def facts(self) -> dict[str, Any]:
        region, findings = self.region, self.findings
        return {
            "covered": region.number(findings.covered),
            "total": region.total,
            "units": region.units,
            "edges": region.edges,
            "districts": len(findings.sizes),
            "balanced_districts": int(findings.balanced.sum()),
            "cut_edges": findings.cut_edges,
            "splits": findings.splits,
        }

    def assignment(self) -> dict[Hashable, Any]:
        labels = zip(self.region.ids, self.plan.labels.tolist(), strict=True)
        return {unit: self.plan.names[label] for unit, label in labels if label != UNCOVERED}

    @cached_property
    def outlines(self) -> Any:
        """Each district's shape, or None for a region without shapes."""
        if not self.region.shapes:
            return None
        from evenward.report.geometry import dissolve

        return dissolve(self.region.shapes, self.plan)

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        region, findings, population = self.region, self.findings, self.rules.population
        faults = defaultdict(list)
        for district, fault in findings.faults:
            faults[district].append(fault)
        rows = []
        for district, counts in enumerate(findings.counts.tolist()):
            by_group, weight = dict(zip(region.groups, counts, strict=True)), sum(counts)
            row = {
                "district": self.plan.names[district],
                "units": int(findings.sizes[district]),
                "weight": region.number(weight),
                "counts": {group: region.number(count) for group, count in by_group.items()},
                "shares": {group: count / weight if weight else None for group, count in by_group.items()},
                "balanced": bool(findings.balanced[district]),
                "faults": faults.get(district, []),
            }
            rows.append(row)
        if population and findings.people is not None:
            everyone = int(population.values.sum())
            for row, people in zip(rows, findings.people.tolist(), strict=True):
                row["population"] = unscaled(people, population.scale)
                if self.rules.districts:
                    row["deviation"] = people * self.rules.districts / everyone - 1 if everyone else 0.0
        if region.shapes:
            from evenward.report.geometry import polsby_popper

            for row, score in zip(
                rows, polsby_popper(self.outlines, degrees=region.shapes.degrees), strict=True
            ):
                row["polsby_popper"] = score
        return rows
