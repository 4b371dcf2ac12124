"""Find a plan, or several, from a user's keywords."""

from collections.abc import Callable
from typing import Any, Never, Unpack

from evenward.api.alternatives import several_results, wanted_plans
from evenward.api.comparing import beside, problem_and_other, side_by_side
from evenward.api.jobs import configured, job_on, with_job
from evenward.api.presenting import presentation_of
from evenward.api.request import make_search, warn_if_no_population, warn_of_sites_outside_their_zones
from evenward.api.results import Result
from evenward.api.searching import run_search
from evenward.errors import some, warn
from evenward.io.containers.files import PathLike
from evenward.io.outputs.atomic import check_outputs
from evenward.methods.common.cluster import connect
from evenward.methods.common.locks import locked_districts
from evenward.model.constraints.sites import Sites
from evenward.model.keywords import SolveKeywords, given_in, lists_keywords
from evenward.model.progress import Progress
from evenward.model.region import Region
from evenward.report.answer import shortfall_line
from evenward.report.checked_plan import CheckedPlan
from evenward.report.crossings import water_warning


@lists_keywords(SolveKeywords)
def solve(
    region: Region,
    *,
    certificate: PathLike | None = None,
    compare: Any = None,
    config: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Unpack[SolveKeywords[Never]],
) -> Result:
    """Cover as much of the region's weight as possible with disjoint balanced districts.

    With `districts` the plan is whole, and `objective` may ask instead for the highest `count` of balanced
    districts and then their widest `margin`, the fewest people `moved`, the fewest `cut-edges`, the least
    `travel` or `dissimilarity`, or several of these in order. Balance needs one of `min_share` and `c`. The
    search stops at a proven `gap`, at the `time_limit`, or on Ctrl-C. Its plan is always valid; if it finds
    no whole plan, it raises NoPlanError. With `plans`, the result is the best of several that differ, and
    holds the others as its `alternatives`.
    `certificate` is a path to write the proof to. `compare` is a plan or a result to show beside this one.
    `config` is a saved job or a result's JSON, which gives any keyword that is left out.
    `progress` is called several times a second.

    >>> import evenward, networkx
    >>> street = networkx.path_graph("abcd")
    >>> for house, red in zip(street, (9, 1, 9, 9)):
    ...     street.nodes[house].update(red=red, blue=10 - red)
    >>> result = solve(evenward.read(street, groups=["red", "blue"]), min_share="35%")
    >>> result.covered, result.status, result.assignment
    (30, 'optimal', {'a': 1, 'b': 1, 'c': 1})
    """
    asked, compare = configured(config, keywords, compare, SolveKeywords)
    given = given_in(asked, SolveKeywords)
    problem, other = problem_and_other(region, given, compare)
    job = job_on(region, asked | {"compare": compare})
    search, wanted = make_search(problem, given), wanted_plans(problem, given)
    presentation = presentation_of(region, given)
    check_outputs([] if certificate is None else [certificate])
    warn_if_no_population(given)
    warn_of_sites_outside_their_zones(problem)
    with connect(given.get("scheduler")) as cluster:
        search.budget.cluster = cluster
        if wanted:
            result = side_by_side(several_results(problem, search, wanted, progress), other)
        else:
            result = beside(run_search(problem, search, progress), other)
    if wanted and (shortfall := shortfall_line(result.to_dict())):
        warn(shortfall)
    _warn_if_locked_districts_grew(result._checked)
    for number, plan in enumerate([result, *(result.alternatives or ())], 1):
        if crossings := water_warning(plan._checked):
            warn(f"Plan {number}: " * bool(result.alternatives) + crossings)
    if certificate is not None:
        result.write_certificate(certificate)
    return with_job(result, job, presentation)


def _warn_if_locked_districts_grew(checked: CheckedPlan) -> None:
    if sites := checked.problem.get(Sites):
        gains, locked = (
            set(checked.plan.labels[sites.fixed.values < 0].tolist()),
            locked_districts(checked.problem),
        )
        if grown := [name for at, name in enumerate(sites.names) if locked[at] and at in gains]:
            warn(
                f"The units that `sites=` lists would do for {some(grown)}, but the plan adds others, as the "
                "rule allows. A lower `tolerance=` leaves less room for that."
            )
