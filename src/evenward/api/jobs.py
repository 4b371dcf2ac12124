"""Join the keywords of a call to a saved job, and record them in its results."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from evenward.api.results import Result, Verdict
from evenward.io.containers.files import PathLike
from evenward.io.jobs.configs import with_config
from evenward.io.jobs.recording import recorded
from evenward.model.job import InputFile, Job
from evenward.model.options import options_of
from evenward.model.region import Region
from evenward.report.presentation import Presentation

Judged = TypeVar("Judged", Result, Verdict)


def configured(
    config: PathLike | None, keywords: Mapping[str, Any], compare: Any, defined: type
) -> tuple[dict[str, Any], Any]:
    """Return the keywords and the plan to compare with, from the call or else from the config."""
    given = with_config(config, {**keywords, "compare": compare}, [*options_of(defined), "compare"])
    compare = given.pop("compare", None)
    return {**keywords, **given}, compare


def job_on(region: Region, keywords: Mapping[str, Any], **checked: Any) -> Job:
    return (region.origin or Job(inputs=(InputFile("units"),))).followed_by(recorded(keywords, **checked))


def with_job(judged: Judged, job: Job, presentation: Presentation | None = None) -> Judged:
    changes: dict[str, Any] = {"_job": job, "_presentation": presentation or judged._presentation}
    if others := getattr(judged, "alternatives", None):
        changes["alternatives"] = [with_job(other, job, presentation) for other in others]
    return replace(judged, **changes)
