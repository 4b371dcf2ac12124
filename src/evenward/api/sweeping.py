"""Solve one region under many rules."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import fields, replace
from itertools import product
from math import prod
from typing import Any, NamedTuple, Unpack

import numpy as np

from evenward.api.export import numbered
from evenward.api.jobs import job_on, with_job
from evenward.api.presenting import presentation_of
from evenward.api.proofs import proven_facts
from evenward.api.request import (
    Search,
    make_problem,
    make_search,
    warn_if_no_population,
    warn_of_sites_outside_their_zones,
)
from evenward.api.results import Result
from evenward.api.searching import run_search
from evenward.api.sweep_results import FailedRun, Sweep
from evenward.errors import InputError, NoPlanError
from evenward.io.containers.files import PathLike
from evenward.io.formats import FORMAT
from evenward.io.jobs.configs import with_config
from evenward.io.jobs.recording import recorded
from evenward.io.outputs.atomic import check_outputs, together
from evenward.io.plans.assignments import read_plan
from evenward.io.plans.certificates import read_certificate
from evenward.io.plans.saved_runs import SavedRuns, region_digest, run_keys
from evenward.methods.common.cluster import Cluster, connect
from evenward.methods.common.pooled import count_multipliers
from evenward.model.constraints.base import Constraint
from evenward.model.constraints.cut_edges import CutEdges
from evenward.model.constraints.places import Places
from evenward.model.constraints.sites import Sites
from evenward.model.constraints.travel import Travel
from evenward.model.job import Job
from evenward.model.keywords import SweepKeywords, given_in, lists_keywords
from evenward.model.naming import named_plan
from evenward.model.objectives import Objective
from evenward.model.options import options_of
from evenward.model.plan import Plan
from evenward.model.problem import Problem
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.report.presentation import Presentation
from evenward.verify.objectives import fault_in_bounds
from evenward.verify.plan import check_plan

#: More runs than this are surely a slip, and their problems alone would fill the memory.
_MOST_RUNS = 10_000
#: The keys of a result that only its search knows. The others come from checking its plan again.
_SOLVED = ("upper_bound", "gap", "status", "method", "guarantee", "seed", "seconds")


class _Run(NamedTuple):
    problem: Problem
    search: Search


@lists_keywords(SweepKeywords)
def sweep(
    region: Region,
    *,
    runs: PathLike | None = None,
    certificate: PathLike | None = None,
    config: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
    **keywords: Unpack[SweepKeywords[str | Iterable[Any]]],
) -> Sweep:
    """Solve for every combination of the keywords that are lists, or text with commas.

    Lists are for the rules' numbers and the seed. Shares per group are joined by colons, as
    "40%:20%,35%:25%". Finished runs are saved in the folder `runs`, if given, and not repeated. With
    `certificate="proof.json"`, the proof of row 1 goes to proof-1.json, and so on. `progress` is told
    how many runs are done, and of how many. `config` is a saved job, which gives any keyword that is left
    out.
    """
    stated = {**keywords, **with_config(config, keywords, options_of(SweepKeywords), swept=True)}
    given = given_in(stated, SweepKeywords)
    swept = [name for name, option in options_of(SweepKeywords).items() if option.swept and name in given]
    lists = {name: _values(given[name]) for name in swept}
    if not 0 < prod(map(len, lists.values())) <= _MOST_RUNS:
        raise InputError(f"A sweep takes from 1 to {_MOST_RUNS:,} runs. Change the lists' lengths.")
    asked: list[_Run] = []
    settings = [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]
    for own in settings:
        asked.append(_prepare(region, given | own))
        if "travel" in given:  # A large table is read only once.
            given["travel"] = asked[0].problem.the(Travel).costs
    proofs = [] if certificate is None else [numbered(certificate, row + 1) for row in range(len(asked))]
    check_outputs(proofs)
    presentation = presentation_of(region, given)
    job = job_on(region, stated | {name: lists[name] for name in lists if stated.get(name) is not None})
    warn_if_no_population(given)
    warn_of_sites_outside_their_zones(asked[0].problem)

    saved, keys = None if runs is None else SavedRuns(runs), []
    finished: dict[int, Result | dict[str, Any]] = {}
    if saved:
        digest = region_digest(region)
        keys = [run_keys(digest, run.problem, run.search.settings()) for run in asked]
        for row, run in enumerate(asked):
            for document in saved.load(keys[row]):
                if row not in finished and (result := _restore(run.problem, document)):
                    finished[row] = result
    waiting, interrupted = [row for row in range(len(asked)) if row not in finished], False
    with (
        connect(given.get("scheduler")) as cluster,
        closing(_answers(region, [asked[row] for row in waiting], cluster)) as answers,
    ):
        try:
            if progress:
                progress(len(finished), len(asked))
            for number, answer in answers:
                row = waiting[number]
                if isinstance(answer, str):
                    finished[row] = _failure(asked[row], answer)
                else:
                    result = _restore(asked[row].problem, answer)
                    finished[row] = result or _failure(asked[row], "A worker's plan failed the check.")
                    if saved:
                        saved.save(keys[row][0], answer)
                if progress:
                    progress(len(finished), len(asked))
        except KeyboardInterrupt:
            interrupted = True
    if saved:
        saved.leave_no_empty_folder()
    with together():
        for row, path in enumerate(proofs):
            if isinstance(done := finished.get(row), Result):
                done.write_certificate(path)
    varied = [name for name, values in lists.items() if len(values) > 1] or swept[:1]
    rows = [_with_own_job(finished[row], job, settings[row], presentation) for row in sorted(finished)]
    return Sweep(rows, varied, job, interrupted=interrupted)


def _with_own_job(
    run: Result | dict[str, Any], sweep: Job, settings: dict[str, Any], presentation: Presentation
) -> Result | FailedRun:
    """Give a run the sweep's job, with its own settings in place of the lists."""
    shared = {name: value for name, value in sweep.keywords.items() if name not in settings}
    own = {name: value for name, value in settings.items() if name in sweep.keywords}
    job = replace(sweep, keywords=shared | recorded(own).keywords)
    return with_job(run, job, presentation) if isinstance(run, Result) else FailedRun(run, job)


def _values(given: Any) -> list[Any]:
    values = (
        given.split(",") if isinstance(given, str) else list(given) if hasattr(given, "__iter__") else [given]
    )
    return [
        int(value) if isinstance(value, str) and value.strip().isdecimal() and len(value) < 99 else value
        for value in values
    ]


def _prepare(region: Region, keywords: dict[str, Any]) -> _Run:
    given = given_in(keywords, SweepKeywords)  # A list may hold None, for a run without that rule.
    problem = make_problem(region, given)
    return _Run(problem, make_search(problem, given))


def _answers(
    region: Region, runs: list[_Run], cluster: Cluster | None
) -> Generator[tuple[int, Any], None, None]:
    """Solve the runs, and yield each one's place and answer as it ends."""
    bare = replace(region, attributes=None, shapes=None)
    if cluster:
        shared = cluster.share(bare)
        tasks = [
            (shared, problem.constraints, problem.objectives, search.on_one_core())
            for problem, search in runs
        ]
        yield from cluster.answers(_solve, tasks, lambda: False)
        return
    # Exact searches mostly keep one core busy, so they run side by side, a core each.
    at_once = min(len(runs), runs[0].search.budget.workers) if runs else 1
    with ThreadPoolExecutor(at_once) as pool:
        places = {
            pool.submit(
                _solve,
                bare,
                problem.constraints,
                problem.objectives,
                search.on_one_core() if at_once > 1 else search,
            ): place
            for place, (problem, search) in enumerate(runs)
        }
        try:
            for future in as_completed(places):
                yield places[future], future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for run in runs:
                run.search.halt[0] = True


def _solve(
    region: Region, constraints: tuple[Constraint, ...], objectives: tuple[Objective, ...], search: Search
) -> dict[str, Any] | str:
    """Solve one run, and return it as it is saved, or the reason why it found no plan.

    The region is passed apart from the rules, as a cluster shares it.
    """
    try:
        result = run_search(Problem(region, constraints, objectives), search)
    except (NoPlanError, InputError) as error:
        return str(error)
    assignment = {str(unit): label for unit, label in result.assignment.items()}
    facts = {
        name: value for name, value in result.to_dict().items() if name not in ("by_district", "by_rule")
    }
    return facts | {"assignment": assignment, "certificate": result.certificate}


def _restore(asked: Problem, saved: dict[str, Any]) -> Result | None:
    """Turn a saved run into a result, if its plan still passes the check.

    The result has the caps that its search chose.
    """
    region = asked.region
    try:
        rules = saved["rules"] | asked.as_json()
        problem = asked.having(*filter(None, (kind.build(asked, rules) for kind in (CutEdges, Places))))
        plan, faults, _ = read_plan(region, saved["assignment"])
        proof = read_certificate(region, saved["certificate"])
        if faults or isinstance(proof, str) or fault_in_bounds(problem, proof):
            return None
        checked = _checked_again(problem, plan, saved)
        facts, solved = checked.facts(), {key: saved[key] for key in _SOLVED}
        if checked.findings.faults or facts["covered"] != saved["covered"]:
            return None
        if not proof.count_multipliers:  # The first release had no count bound.
            proof = replace(proof, count_multipliers=count_multipliers(problem))
        proven = proven_facts(checked, proof)
        # A search may have proven more than its certificate does. Earlier releases saved that for the weight.
        searched = {"weight": saved["upper_bound"]} | {
            row["name"]: row["bound"] for row in saved.get("objectives", ())
        }
        for row in proven["objectives"]:
            row["bound"] = searched.get(row["name"], row["bound"])
        solved |= {"objective": problem.objectives[0].name, "hurried": saved.get("hurried", False)}
        return Result(checked, **facts, **proven, **solved, _certificate=proof, fractional=None)
    except (KeyError, TypeError, InputError):
        return None


def _checked_again(problem: Problem, read: Plan, saved: dict[str, Any]) -> CheckedPlan:
    """Check a saved plan, with its districts under the names and in the order that its search gave them."""
    sites, labels, names = problem.get(Sites), read.labels, list(read.names)
    if sites:
        positions, listed = sites.positions(read), sites.fixed.names
        labels = np.array([*positions, -1])[labels]
        names = [*listed, *(name for name, at in zip(names, positions, strict=True) if at >= len(listed))]
    numbers = range(1, len(names) + 1)
    plan = Plan(labels, numbers if not sites and names == list(map(str, numbers)) else names)
    findings = check_plan(problem, plan)
    # Earlier releases numbered districts in the order of the start's labels, whatever numbers those were.
    if findings.measures.get("moved", 0) > (saved.get("moved") or 0):
        plan = named_plan(problem, labels)
        findings = check_plan(problem, plan)
    return CheckedPlan(problem, plan, findings)


def _failure(run: _Run, reason: str) -> dict[str, Any]:
    unknown = [attribute.name for attribute in fields(Result) if attribute.repr]
    other_keywords = [rule.as_json() for rule in run.problem.constraints if not rule.in_rules]
    return {
        "format": FORMAT,
        **dict.fromkeys(unknown),
        **{name: value for keywords in other_keywords for name, value in keywords.items()},
        "objective": run.problem.objectives[0].name,
        "objectives": [
            {"name": objective.name, "value": None, "bound": None} for objective in run.problem.objectives
        ],
        "status": "no-plan",
        "seed": run.search.budget.seed,
        "rules": run.problem.as_json(),
        "changes": None,
        "by_rule": [],
        "reason": reason,
    }
