"""What `solve` and `check` return."""

from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple

from evenward.io import certificates
from evenward.io.files import PathLike
from evenward.io.formats import FORMAT
from evenward.io.outputs import extension, write_json, write_text
from evenward.io.spreadsheets import csv_text
from evenward.model.certificate import Certificate
from evenward.model.fractional import Fractional
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.region import Region
from evenward.model.rules import Rules
from evenward.report.summary import check_summary, solve_summary
from evenward.verify.plan import Findings

EXTENSIONS = (".csv", ".json")


class Case(NamedTuple):
    """A plan, all that it was judged by, and what was found."""

    region: Region
    rules: Rules
    plan: Plan
    findings: Findings

    def facts(self) -> dict[str, Any]:
        region, findings = self.region, self.findings
        return {
            "_case": self,
            "covered": region.number(findings.covered),
            "total": region.total,
            "units": region.units,
            "edges": region.edges,
            "districts": len(findings.sizes),
            "balanced_districts": int(findings.balanced.sum()),
            "cut_edges": findings.cut_edges,
        }


@dataclass(frozen=True, eq=False)
class _Judged:
    _case: Case = field(repr=False)
    covered: int | float
    total: int | float
    units: int
    edges: int
    districts: int
    balanced_districts: int
    cut_edges: int
    certified_bound: int | float | None

    @cached_property
    def assignment(self) -> dict[Hashable, Any]:
        """Each unit that is in a district, and that district's label."""
        region, _, plan, _ = self._case
        labels = zip(region.ids, plan.labels.tolist(), strict=True)
        return {unit: plan.names[label] for unit, label in labels if label != UNCOVERED}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        facts = {own.name: getattr(self, own.name) for own in fields(self) if own.repr}
        return {"format": FORMAT, **facts, "rules": self._case.rules.as_json()}

    def write(self, path: PathLike) -> None:
        """Write the plan, whole or not at all, in the format that the extension names."""
        region = self._case.region
        assignment = {str(unit): label for unit, label in self.assignment.items()}
        if extension(path, EXTENSIONS) == ".csv":
            write_text(path, csv_text([(region.id_column, "District"), *assignment.items()]))
        else:
            columns = {"id": region.id_column, "groups": list(region.groups)}
            write_json(path, self.to_dict() | columns | {"assignment": assignment})


@dataclass(frozen=True, eq=False)
class Result(_Judged):
    """A verified plan and its proof. Always: covered ≤ optimum ≤ upper_bound ≤ certified_bound."""

    upper_bound: int | float
    gap: float
    status: str
    method: str
    guarantee: float | None
    seed: int
    seconds: float
    _certificate: Certificate = field(repr=False)
    fractional: Fractional | None = field(repr=False)

    @property
    def certificate(self) -> dict[str, Any]:
        """The certificate as it is written to a file. `check` takes it as it is."""
        return certificates.to_json(self._case.region, self._certificate)

    def write_certificate(self, path: PathLike) -> None:
        write_json(path, self.certificate)

    def summary(self) -> str:
        return solve_summary(self.to_dict(), self._case.rules)


@dataclass(frozen=True, eq=False)
class Verdict(_Judged):
    """Whether a plan, and its certificate if one was given, keep the rules."""

    valid: bool
    faults: list[str]

    def summary(self) -> str:
        return check_summary(self.to_dict(), self._case.rules)
