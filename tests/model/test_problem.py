"""What makes a new rule cheap: nothing that handles a problem needs a line about it."""

from dataclasses import dataclass, replace
from fractions import Fraction

import networkx as nx
import numpy as np
import oracle
import pytest

import evenward
from evenward.api.request import make_problem
from evenward.io.plans.saved_runs import run_keys
from evenward.methods.registry import METHODS, choose
from evenward.model.attributes import Amounts
from evenward.model.constraints import KINDS
from evenward.model.constraints.base import Constraint
from evenward.model.plan import Plan
from evenward.verify.constraints import checker_of
from evenward.verify.plan import check_plan

GRAPH = oracle.with_counts(nx.path_graph(4), [(3, 1), (1, 3)] * 2)
for unit in GRAPH:
    GRAPH.nodes[unit].update(people=unit + 1, town="aabb"[unit], long="1.3333333333333333")
REGION = oracle.region_of(GRAPH)
PLAIN = make_problem(REGION, {"c": 3})


@dataclass(frozen=True, eq=False)
class Unheard(Constraint):
    title = "`unheard=`"
    beds: Amounts

    @classmethod
    def build(cls, problem, given):
        return cls(Amounts("beds", np.array(given), 1))

    def as_json(self):
        return {"unheard": self.beds.name}


def with_beds(*beds):
    return PLAIN.having(Unheard.build(PLAIN, beds))


@pytest.mark.parametrize("method", ["auto", *METHODS])
def test_every_method_is_refused_a_rule_that_it_does_not_list(method):
    with pytest.raises(evenward.InputError, match="no `unheard=`"):
        choose(method, with_beds(1, 2, 3, 4), Fraction(0))


def test_a_rule_with_no_check_passes_no_plan():
    with pytest.raises(ImportError):
        check_plan(with_beds(1, 2, 3, 4), Plan.from_labels(np.array([0, 0, 1, 1])))
    assert all(callable(checker_of(kind).check) for kind in KINDS)


def test_a_new_rules_column_is_renumbered_and_keyed():
    problem = with_beds(1, 2, 3, 4)
    assert problem.renumbered(np.array([2, 0, 3, 1])).the(Unheard).beds.values.tolist() == [3, 1, 4, 2]
    rescaled = problem.having(Unheard(replace(problem.the(Unheard).beds, scale=10)))
    keys = [key for own in (PLAIN, problem, with_beds(1, 2, 3, 5), rescaled) for key in run_keys("", own, {})]
    assert len(set(keys)) == len(keys)


def test_renumbering_changes_no_finding():
    rules = {"c": 3, "districts": 2, "population": "people", "keep_together": "town", "max_splits": 0}
    problem = make_problem(REGION, rules | {"start": {0: 1, 1: 1, 2: 2, 3: 2}, "max_moved": "1%"})
    order, labels = np.array([2, 0, 3, 1]), np.array([0, 0, 0, 1])
    before = check_plan(problem, Plan(labels, "AB"))
    after = check_plan(problem.renumbered(order), Plan(labels[order], "AB"))
    assert (after.faults, after.measures) == (before.faults, before.measures)
    assert len(before.faults) == 4


@pytest.mark.parametrize(
    "rules",
    [
        {"population": "long", "max_population": "2.6666666666666666"},
        {"population": "people", "min_population": 2.5, "max_population": 2.5},
        {
            "districts": 2,
            "tolerance": "1/3",
            "min_population": 7,
            "keep_together": "town",
            "max_cut_edges": 1,
        },
    ],
)
def test_a_problems_json_builds_it_again_exactly(rules):
    problem = make_problem(REGION, {"c": 3, **rules})
    again = make_problem(REGION, problem.as_json())
    assert again.as_json() == problem.as_json()
    assert (again.min_population, again.max_population) == (problem.min_population, problem.max_population)
