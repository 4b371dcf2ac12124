"""What the page offers for download. A worker writes each from a fresh check of the plan."""

import io
import os
import shutil
import tempfile
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from evenward.app.folder import Folder
from evenward.app.jobs import FIND, JOB, write_job
from evenward.app.notes import for_readers
from evenward.app.processes import Worker
from evenward.app.scenario import Scenario
from evenward.app.workbench import Workbench
from evenward.errors import InputError
from evenward.io.jobs.keys import FILE_KEYS, PLAN_KEYS, job_keys
from evenward.io.jobs.recording import digests
from evenward.io.jobs.writing import config_text
from evenward.model.job import Job
from evenward.model.keywords import CheckKeywords
from evenward.model.options import options_of


class Download(NamedTuple):
    title: str
    name: str
    needs_shapes: bool = False


DOWNLOADS = {
    "pdf": Download("Report to print (PDF)", "report.pdf"),
    "xlsx": Download("Workbook (Excel)", "tables.xlsx"),
    "html": Download("Page to share (HTML)", "map.html"),
    "png": Download("Figure (PNG)", "figure.png"),
    "svg": Download("Figure (SVG)", "figure.svg"),
    "csv": Download("Each unit’s district (CSV)", "plan.csv"),
    "districts": Download("Each district’s figures (CSV)", "districts.csv"),
    "outlines-geojson": Download("Outlines (GeoJSON)", "outlines.geojson", needs_shapes=True),
    "outlines-gpkg": Download("Outlines (GeoPackage)", "outlines.gpkg", needs_shapes=True),
    "outlines-zip": Download("Outlines (shapefile)", "outlines.zip", needs_shapes=True),
    "geojson": Download("Units and districts (GeoJSON)", "units.geojson", needs_shapes=True),
    "gpkg": Download("Units and districts (GeoPackage)", "units.gpkg", needs_shapes=True),
    "parquet": Download("Units and districts (Parquet)", "units.parquet"),
    "json": Download("The checker’s findings (JSON)", "verdict.json"),
    "graph": Download("The region, for GerryChain (JSON)", "graph.json"),
    "proof": Download("Proof of the bound (JSON)", "proof.json"),
    "toml": Download("The job’s config (TOML)", JOB),
    "job": Download("The job’s config, with its files (zip)", "job.zip"),
}


def prepared(bench: Workbench, scenario: Scenario, kind: str) -> Callable[[], bytes]:
    """Return a function that makes a download. It may take long, and does not use the workbench."""
    if kind in ("toml", "job"):
        content = _job(bench, scenario, with_files=kind == "job")
        return lambda: content
    problem, keywords, _ = bench.setup(scenario).required()
    proof, assignment = bench.proof(scenario), bench.assignment(scenario)
    if kind == "proof":
        if not proof:
            raise InputError("No search has proven a bound under these rules yet. Find a plan first.")
        return proof[0].read_bytes
    if not assignment:
        raise InputError("There is no plan to download yet. Find one first.")
    keywords = {name: value for name, value in keywords.items() if name in options_of(CheckKeywords)}
    keywords |= {"certificate": proof[0]} if proof else {}
    if "start" in keywords and scenario.assignment is not None and not problem.has_zones:
        keywords |= {"compare": keywords["start"], "label": ["compare=Today", *keywords.get("label", ())]}

    notes = for_readers(bench, scenario)

    def written() -> bytes:
        with tempfile.TemporaryDirectory(prefix=".evenward-", dir=bench.folder.path) as scratch:
            path, outcome = Path(scratch, DOWNLOADS[kind].name), dict[str, Any]()
            for message in Worker(
                "download", problem.region, assignment, keywords, notes, kind.partition("-")[0], path
            ).messages():
                outcome = message
            if "done" not in outcome:
                raise InputError(
                    outcome.get("refused", "The download could not be made: its process ended unexpectedly.")
                )
            return path.read_bytes()

    return written


def _job(bench: Workbench, scenario: Scenario, *, with_files: bool) -> bytes:
    """Return the job of the scenario's last search. If its rules have changed since, return one for those.

    Its paths are relative to the app's folder.
    """
    folder = bench.folder
    config = folder.inside("searches", str(scenario.search), JOB)
    if bench.is_as_searched(scenario) and config.exists():
        return _packed(folder, config, with_files=with_files)
    _, path = folder.new_search()
    try:
        write_job(bench, scenario, FIND, path)
    except InputError:
        shutil.rmtree(path)
        raise
    return _packed(folder, path / JOB, with_files=with_files)


def _packed(folder: Folder, config: Path, *, with_files: bool) -> bytes:
    try:
        keywords, files = tomllib.loads(config.read_text("utf-8")), list[Path]()
    except ValueError:
        raise InputError(f"{config} is damaged. Run the search again.") from None

    def located(name: str) -> Path | str:
        path = Path(os.path.normpath(config.parent / name))
        if folder.path not in path.parents or not path.exists():  # It names a column.
            return name
        files.extend(
            folder.inside(*part.relative_to(folder.path).parts)
            for part, _ in digests(folder.inside(*path.relative_to(folder.path).parts))
        )
        return path

    for key in keywords.keys() & (FILE_KEYS | PLAN_KEYS):
        keywords[key] = (
            list(map(located, keywords[key])) if isinstance(keywords[key], list) else located(keywords[key])
        )
    text = config_text(
        Job({key: keywords[key] for key in keywords if key in job_keys()}), folder.path
    ).encode()
    if not with_files:
        return text
    with ZipFile(buffer := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        archive.writestr(JOB, text)
        for path in dict.fromkeys(files):
            archive.write(path, path.relative_to(folder.path).as_posix())
    return buffer.getvalue()
