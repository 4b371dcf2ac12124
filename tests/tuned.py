"""`solve` with a method's tuning passed in, so that small regions take the paths of large ones."""

from dataclasses import replace

from evenward.api.request import make_problem, make_search
from evenward.api.searching import run_search
from evenward.methods.common.cluster import connect
from evenward.model.keywords import SolveKeywords, given_in


def solve(region, tuning=None, **keywords):
    """The tuning is used if it is that of the method chosen."""
    given = given_in(keywords, SolveKeywords)
    problem = make_problem(region, given)
    search = make_search(problem, given)
    if search.method.replace("-", "_") in type(tuning).__module__.split("."):
        search = replace(search, tuning=tuning)
    else:
        assert tuning is None or given["method"] == "auto"
    with connect(given.get("scheduler")) as search.budget.cluster:
        return run_search(problem, search)
