from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import oracle
import pytest
import tuned

from evenward.api.request import make_problem
from evenward.methods.common.columns import Columns
from evenward.methods.packing.formulation import formulate
from evenward.methods.packing.listing import centres_by_size, list_stars
from evenward.methods.packing.parts import whole_part
from evenward.methods.packing.relaxation import Branch, Relaxation
from evenward.methods.packing.tuning import Tuning
from evenward.model.keywords import SolveKeywords, given_in
from evenward.synthetic.regions import city

NO_CUTS = Tuning(root_cuts=(), branch_cuts=())


@pytest.mark.parametrize("seed", range(25))
def test_a_bound_holds_for_all_plans_that_cover_and_leave_out_given_units(seed):
    """One LP goes from branch to branch, as in the search. No unit is balanced alone."""
    random, halt = np.random.default_rng(seed), np.zeros(1, bool)
    counts = [(random.integers(30, 90), random.integers(9))[:: random.choice([1, -1])] for _ in range(10)]
    graph = oracle.with_counts(nx.gnm_random_graph(10, 18, seed=seed), [tuple(map(int, c)) for c in counts])
    rules = {"min_share": Fraction(2, 5)}
    problem = make_problem(oracle.region_of(graph), given_in(rules, SolveKeywords))
    formulation = formulate(problem, Tuning(listed_leaves=seed % 5))
    small, hubs = centres_by_size(formulation)
    relaxation = Relaxation(whole_part(formulation, list_stars(formulation, small, halt)[0], hubs), halt)
    sets = [*combinations(range(10), 3)][seed::9]
    relaxation.lp.add_cuts(Columns.of(sets), np.full(len(sets), 2))

    @cache
    def covers(free):
        inside = [frozenset(own) for own in districts if free.issuperset(own)]
        return {frozenset()} | {own | rest for own in inside for rest in covers(free - own)}

    districts, every, tightened = oracle.districts(graph, **rules), frozenset(graph), 0
    root = relaxation.tighten(Branch(), -1, 0).bound
    for _ in range(12):
        first, second, left = random.permutation(10)[:3].tolist()
        bound = relaxation.tighten(Branch(covered=(first, second), uncovered=(left,)), -1, 0).bound
        weights = [sum(oracle.totals(graph, own)) for own in covers(every - {left}) if {first, second} <= own]
        assert max(weights, default=-np.inf) <= bound * formulation.step
        tightened += bound < root
        relaxation = relaxation.copy() if left % 2 else relaxation
    assert tightened or not root


@pytest.mark.parametrize("seed", range(4))
def test_branches_visited_at_once_give_one_plan_on_any_number_of_cores(seed):
    region, rules = city(160, seed), {"min_share": "47%", "gap": 0, "method": "packing"}
    wide = replace(NO_CUTS, branches_at_once=3)
    one, many = (tuned.solve(region, wide, **rules, workers=workers) for workers in (1, 3))
    assert one.status == "optimal" and one.assignment == many.assignment
    assert one.covered == tuned.solve(region, Tuning(branches_at_once=1), **rules).covered
