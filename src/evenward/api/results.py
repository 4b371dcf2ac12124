"""What `solve` and `check` return."""

import os
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from evenward.api import export
from evenward.api.presenting import presentation_of
from evenward.io.containers.files import PathLike
from evenward.io.formats import FORMAT
from evenward.io.jobs.writing import write_config
from evenward.io.outputs.atomic import write_json
from evenward.io.plans import certificates
from evenward.model.certificate import Certificate
from evenward.model.fractional import Fractional
from evenward.model.job import Job
from evenward.model.keywords import PictureKeywords, given_in, lists_keywords
from evenward.report.checked_plan import CheckedPlan
from evenward.report.comparison import Comparison
from evenward.report.earlier import earlier_than
from evenward.report.lineup import lineup_of
from evenward.report.presentation import Presentation
from evenward.report.report import Report
from evenward.report.summary import summary
from evenward.version import VERSION

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, kw_only=True)
class _Judged:
    _checked: CheckedPlan = field(repr=False, kw_only=False)
    covered: int | float | None
    total: int | float | None
    units: int
    edges: int
    districts: int
    balanced_districts: int | None
    cut_edges: int
    spread: int | float | None = None
    splits: int | None = None
    extra_pieces: int | None = None
    by_place: dict[str, dict[str, int]] | None = None
    split_places: list[dict[str, Any]] | None = None
    protected: list[int] | None = None
    elections: list[dict[str, Any]] | None = None
    larger_in: dict[str, int] | None = None
    moved: float | None = None
    max_moved: str | None = None
    transfers: list[dict[str, Any]] | None = None
    mean_travel: float | None = None
    longest_travel: int | float | None = None
    travel_changes: dict[str, Any] | None = None
    dissimilarity: float | None = None
    dissimilarity_before: float | None = None
    certified_bound: int | float | None
    count_bound: int | None
    objectives: list[dict[str, Any]]
    certified: list[dict[str, Any]]
    compared: "Verdict | None" = None
    _comparison: Comparison | None = field(default=None, repr=False)
    _job: Job = field(default_factory=Job, repr=False)
    _presentation: Presentation = field(default_factory=Presentation, repr=False)

    @property
    def version(self) -> str:
        return VERSION

    @property
    def date(self) -> str:
        """The day on which the plan was made or checked, as 2030-01-31."""
        return self._job.day.isoformat()

    @property
    def job(self) -> dict[str, Any]:
        """The keywords that were given, with paths that are relative to the current folder."""
        return dict(self._job.seen_from(Path())["job"])

    @property
    def inputs(self) -> list[dict[str, Any]]:
        """Each file's `keyword`, `name` and `sha256`. An object in memory has only the first."""
        return list(self._job.seen_from(Path())["inputs"])

    @cached_property
    def changes(self) -> dict[str, Any] | None:
        """The changes from the compared plan: who is in another district, and each district's match there."""
        return self._comparison.changes() if self._comparison else None

    @property
    def _several(self) -> "list[_Judged]":
        """This plan and its alternatives, if several plans were asked for."""
        return []

    @cached_property
    def _report(self) -> Report:
        return self._presented(self._presentation)

    def _presented(self, presentation: Presentation) -> Report:
        lineup = lineup_of([judged._checked for judged in self._several or [self]], self._comparison)
        alternatives = tuple(other._presented(presentation) for other in self._several[1:])
        compared = self.compared._presented(presentation) if self.compared else None
        return Report(lineup, self.to_dict(), presentation, alternatives, compared)

    def _report_with(self, keywords: Mapping[str, Any]) -> Report:
        if not (given := given_in(keywords, PictureKeywords)):
            return self._report
        return self._presented(presentation_of(self._checked.region, given, self._presentation))

    def _write_each_plan(self, write: Callable[[Report, PathLike], None], path: PathLike) -> None:
        if self._several:
            export.write_each([partial(write, one) for _, one in self._report.proposals], path)
        else:
            write(self._report, path)

    @cached_property
    def assignment(self) -> dict[Hashable, Any]:
        """A mapping from each unit that is in a district to that district's label."""
        return self._checked.assignment()

    @property
    def rules(self) -> dict[str, object]:
        """The rules as keywords for `check`, with any cap that the search chose."""
        return self._checked.problem.as_json()

    @property
    def by_rule(self) -> list[dict[str, Any]]:
        """Each rule in words, with the plan's value, its limit, and whether it is kept."""
        keys = ("rule", "value", "limit", "kept")
        return [{key: getattr(limit, key) for key in keys} for limit in self._checked.findings.limits]

    @property
    def by_district(self) -> list[dict[str, Any]]:
        """Each district's units, counts, shares, balance, population, load, travel, shape and faults."""
        return self._checked.rows

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        facts = {
            attribute.name: getattr(self, attribute.name) for attribute in fields(self) if attribute.repr
        }
        facts |= {"compared": self.compared and self.compared.to_dict(), "changes": self.changes}
        lists_districts = self._checked.problem.districts or isinstance(self, Verdict)
        facts |= self._job.seen_from(Path())
        return {"format": FORMAT, **facts, "rules": self.rules, "by_rule": self.by_rule} | (
            {"by_district": self.by_district} if lists_districts else {}
        )

    def summary(self) -> str:
        return summary(self._report)

    def to_frame(self) -> Any:
        """Return a data frame with a row for each unit.

        A row has the unit's id, its district, its counts, and whether that district is balanced. The frame is
        a GeoDataFrame if the units have shapes. Beside a compared plan it has `Compared` and `Moved`, and
        with a start, `Earlier`.
        """
        from evenward.io.outputs.layers import plan_frame

        checked, comparison = self._checked, self._comparison
        extra_columns: dict[str, Any] = {}
        if checked.problem.has_balance:
            extra_columns["Balanced"] = np.append(checked.findings.balanced, False)[checked.plan.labels]
        if comparison:
            extra_columns |= {"Compared": comparison.other.plan, "Moved": comparison.moved}
        if start := earlier_than(checked):
            extra_columns["Earlier"] = start.plan
        return plan_frame(checked.region, checked.plan, list(checked.region.ids), extra_columns)

    @lists_keywords(PictureKeywords)
    def plot(self, **keywords: Unpack[PictureKeywords]) -> "Figure":
        """Return the figure that `write` saves, as a Matplotlib figure."""
        from evenward.report.figure import plan_figure

        return plan_figure(self._report_with(keywords))

    def _repr_html_(self) -> str:
        return export.notebook_html(self.summary(), self.plot())

    @lists_keywords(PictureKeywords)
    def write(
        self, path: PathLike, *, command: str | None = None, **keywords: Unpack[PictureKeywords]
    ) -> None:
        """Write the plan, whole or not at all, in the format that the extension names.

        An HTML page shows `command` as what made it. The keywords replace those that the plan was made with.
        """
        report = self._report_with(keywords)
        if export.holds_one_plan(path):
            self._write_each_plan(export.write_plan, path)
        else:
            record = self._job.seen_from(Path(os.path.expanduser(path)).parent)
            export.write_report(report, record, path, command)

    def write_config(self, path: PathLike) -> None:
        """Write the job as TOML, which `config=` reads."""
        write_config(self._job, path)

    def write_district_table(self, path: PathLike) -> None:
        self._write_each_plan(export.write_district_table, path)

    def write_outlines(self, path: PathLike) -> None:
        """Write a shape for each district, as .geojson, .gpkg, or a shapefile in a .zip."""
        self._write_each_plan(export.write_outlines, path)

    def write_graph(self, path: PathLike) -> None:
        """Write the region, with all its columns, as GerryChain JSON."""
        export.write_graph(self._checked.region, path)


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(_Judged):
    """A verified plan and its proof. Always: covered ≤ optimum ≤ upper_bound ≤ certified_bound.

    Those are None without a minimum share. `objective`, `gap` and `status` speak of the first of the
    `objectives`. A `hurried` search had no time to improve on its first plan.

    If several `plans` were asked for, this is the best, and the `alternatives` follow in order. Each has its
    `differences` from all of them. Files that hold one plan are then numbered, as plan-1.csv.
    """

    objective: str
    upper_bound: int | float | None
    gap: float | None
    status: str
    hurried: bool
    method: str
    guarantee: float | None
    seed: int
    seconds: float
    _certificate: Certificate = field(repr=False)
    fractional: Fractional | None = field(repr=False)
    plans: int | None = None
    min_difference: str | None = None
    differences: list[float] | None = None
    alternatives: "list[Result] | None" = None

    @property
    def _several(self) -> "list[_Judged]":
        return [] if self.alternatives is None else [self, *self.alternatives]

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        others = None if self.alternatives is None else [result.to_dict() for result in self.alternatives]
        return super().to_dict() | {"alternatives": others}

    @property
    def certificate(self) -> dict[str, Any]:
        """The certificate as it is written to a file. `check` takes it as it is."""
        return certificates.to_json(self._checked.region, self._certificate)

    def write_certificate(self, path: PathLike) -> None:
        write_json(path, self.certificate)


@dataclass(frozen=True, eq=False, kw_only=True)
class Verdict(_Judged):
    """The result of `check`: whether a plan, and its certificate if one was given, keep the rules."""

    valid: bool
    faults: list[str]
