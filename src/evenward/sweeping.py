"""Solve one region under many rules."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any, overload

from evenward.errors import InputError, NoPlanError
from evenward.io.certificates import read_certificate
from evenward.io.files import PathLike
from evenward.io.formats import FORMAT
from evenward.io.journal import Journal, region_digest, run_key
from evenward.io.outputs import extension, write_json, write_text, write_whole
from evenward.io.plans import read_plan
from evenward.io.spreadsheets import csv_text
from evenward.jobs import Job, prepare
from evenward.methods.cluster import Cluster, connect
from evenward.model.plan import Plan
from evenward.model.region import Region
from evenward.model.requests import make_rules
from evenward.model.settings import SWEPT
from evenward.report.case import Case
from evenward.report.summary import aligned
from evenward.report.sweep import sweep_columns, sweep_figure
from evenward.results import Result
from evenward.solving import carry_out
from evenward.verify.plan import examine

SWEEP_EXTENSIONS = (".csv", ".json", ".png", ".svg")
_MOST_RUNS = 10_000
_SOLVED = (
    "certified_bound",
    "upper_bound",
    "gap",
    "status",
    "method",
    "guarantee",
    "moved",
    "seed",
    "seconds",
)


class Sweep(Sequence[Result]):
    """The results of the runs that found a plan, in the order of the lists that were swept.

    `to_list()` has the others too, with the status "no-plan". `interrupted` says that Ctrl-C ended it.
    """

    def __init__(self, runs: list[Result | dict[str, Any]], swept: list[str], *, interrupted: bool) -> None:
        self._runs, self._swept, self.interrupted = runs, swept, interrupted
        self._results = [run for run in runs if isinstance(run, Result)]

    @overload
    def __getitem__(self, place: int) -> Result: ...
    @overload
    def __getitem__(self, place: slice) -> list[Result]: ...
    def __getitem__(self, place: int | slice) -> Result | list[Result]:
        return self._results[place]

    def __len__(self) -> int:
        return len(self._results)

    def to_list(self) -> list[dict[str, Any]]:
        """What `--json` prints."""
        return [run.to_dict() if isinstance(run, Result) else run for run in self._runs]

    def summary(self) -> str:
        runs = self.to_list()
        return "\n".join(
            [
                *aligned(sweep_columns(runs, self._swept)),
                *dict.fromkeys(run["reason"] for run in runs if "reason" in run),
            ]
        )

    def write(self, path: PathLike) -> None:
        """Write the table as .csv or .json, or the plot as .png or .svg."""
        suffix, runs = extension(path, SWEEP_EXTENSIONS), self.to_list()
        if suffix == ".json":
            write_json(path, runs)
        elif suffix == ".csv":
            write_text(
                path,
                csv_text(
                    zip(*([own.title, *own.values] for own in sweep_columns(runs, self._swept)), strict=True)
                ),
            )
        else:
            from evenward.report.figure import render

            write_whole(
                path, lambda draft: draft.write_bytes(render(sweep_figure(runs, self._swept), suffix[1:]))
            )


def sweep(
    region: Region,
    *,
    runs: PathLike | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **keywords: Any,
) -> Sweep:
    """Solve for every combination of the keywords that are lists, or text with commas.

    The keywords are `solve`'s. Shares per group are joined by colons, as "40%:20%,35%:25%". Finished
    runs are saved in the folder `runs`, if given, and not repeated. `progress` is told how many runs
    are done, and of how many.
    """
    lists = {name: _values(keywords.pop(name)) for name in SWEPT if keywords.get(name) is not None}
    if not 0 < prod(map(len, lists.values())) <= _MOST_RUNS:
        raise InputError(f"A sweep takes from 1 to {_MOST_RUNS:,} runs. Change the lists' lengths.")
    jobs = [
        prepare(region, **keywords, **dict(zip(lists, chosen, strict=True)))
        for chosen in product(*lists.values())
    ]
    journal = None if runs is None else Journal(runs)
    whole = region_digest(region) if journal else ""
    keys = [run_key(whole, job.rules, job.settings(), job.budget.start) if journal else "" for job in jobs]
    done = {
        place: run
        for place, key in enumerate(keys)
        if journal and (run := _restore(region, journal.load(key)))
    }
    finished: dict[int, Result | dict[str, Any]] = dict(done)
    waiting, interrupted = [place for place in range(len(jobs)) if place not in done], False
    with (
        connect(scheduler) as cluster,
        closing(_answers(region, [jobs[place] for place in waiting], cluster)) as answers,
    ):
        try:
            if progress:
                progress(len(finished), len(jobs))
            for number, answer in answers:
                place = waiting[number]
                if isinstance(answer, str):
                    finished[place] = _failure(jobs[place], answer)
                else:
                    finished[place] = _restore(region, answer) or _failure(
                        jobs[place], "A worker's plan failed the check."
                    )
                    if journal:
                        journal.save(keys[place], answer)
                if progress:
                    progress(len(finished), len(jobs))
        except KeyboardInterrupt:
            interrupted = True
    swept = [name for name, values in lists.items() if len(values) > 1] or list(lists)[:1]
    return Sweep([finished[place] for place in sorted(finished)], swept, interrupted=interrupted)


def _values(given: Any) -> list[Any]:
    values = (
        given.split(",") if isinstance(given, str) else list(given) if hasattr(given, "__iter__") else [given]
    )
    return [
        int(value) if isinstance(value, str) and value.strip().isdecimal() and len(value) < 99 else value
        for value in values
    ]


def _answers(
    region: Region, jobs: list[Job], cluster: Cluster | None
) -> Generator[tuple[int, Any], None, None]:
    """Each job's place and answer, as they end."""
    bare = replace(region, attributes=None, shapes=None)
    if cluster:
        shared = cluster.share(bare)
        yield from cluster.answers(_run, [(shared, job.alone()) for job in jobs], lambda: False)
        return
    # Exact searches mostly keep one core busy, so they run side by side, a core each.
    together = min(len(jobs), jobs[0].budget.workers) if jobs else 1
    with ThreadPoolExecutor(together) as pool:
        places = {
            pool.submit(_run, bare, job.alone() if together > 1 else job): place
            for place, job in enumerate(jobs)
        }
        try:
            for future in as_completed(places):
                yield places[future], future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for job in jobs:
                job.halt[0] = True


def _run(region: Region, job: Job) -> dict[str, Any] | str:
    """A run as it is saved, or why it found no plan."""
    try:
        result = carry_out(region, job)
    except (NoPlanError, InputError) as error:
        return str(error)
    assignment = {str(unit): label for unit, label in result.assignment.items()}
    facts = {name: value for name, value in result.to_dict().items() if name != "by_district"}
    return facts | {"assignment": assignment, "certificate": result.certificate}


def _restore(region: Region, saved: dict[str, Any] | None) -> Result | None:
    """A saved run as a result, if its plan passes the check again."""
    try:
        if saved is None:
            return None
        rules, (plan, faults) = make_rules(region, **saved["rules"]), read_plan(region, saved["assignment"])
        plan, proof = (
            Plan(plan.labels, range(1, len(plan.names) + 1)),
            read_certificate(region, saved["certificate"]),
        )
        case = Case(region, rules, plan, examine(region, rules, plan))
        if (
            faults
            or case.findings.faults
            or isinstance(proof, str)
            or case.facts()["covered"] != saved["covered"]
        ):
            return None
        return Result(
            case, **case.facts(), **{key: saved[key] for key in _SOLVED}, _certificate=proof, fractional=None
        )
    except (KeyError, TypeError, InputError):
        return None


def _failure(job: Job, reason: str) -> dict[str, Any]:
    unknown = dict.fromkeys(("covered", "total", "districts", "balanced_districts", "cut_edges", *_SOLVED))
    return {
        "format": FORMAT,
        **unknown,
        "status": "no-plan",
        "seed": job.budget.seed,
        "rules": job.rules.as_json(),
        "reason": reason,
    }
