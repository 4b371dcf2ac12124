"""Who moved: by names first, then by overlap, and never by the order of labels."""

import random
from itertools import permutations

import networkx as nx
import pytest

import evenward

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")


def street(people):
    graph = nx.path_graph(len(people))
    nx.set_node_attributes(graph, dict(enumerate(people)), "people")
    nx.set_node_attributes(graph, 1, "a")
    nx.set_node_attributes(graph, 1, "b")
    return evenward.read(graph, groups="a,b")


def moved(start, plan, people=None, **rules):
    region, start, plan = street(people or [1] * len(plan)), dict(enumerate(start)), dict(enumerate(plan))
    rules = {"districts": len(set(plan.values())), "population": "people", "tolerance": "100%"} | rules
    return evenward.check(region, plan, **rules, start=start).moved


@pytest.mark.parametrize(
    ("start", "plan", "share"),
    [
        ("02B 09A 10A 10A", "2B 9A 10A 10A", 0),
        ("Ash Elm Oak Oak", "Yew Elm Oak Oak", 0),
        ("1 1 2 2", "2 2 1 1", 1),
        ("01 01 02 02", "2 2 1 1", 1),
        ("A A B B", "Y Y X X", 0),
        ("1 2 2 2", "X X X 1", 0.5),
        ("2 02 02 02", "02 2 2 2", 1),
        ("1.5 1.5 x x", "y y 1.05 1.05", 0),
        ("A B C D", "A A D D", 0.5),
    ],
)
def test_names_come_first(start, plan, share):
    assert moved(start.split(), plan.split()) == share
    assert moved(start.split(), start.split()) == 0


@pytest.mark.parametrize("seed", range(60))
def test_the_rest_are_paired_so_that_fewest_move(seed):
    rng = random.Random(seed)
    people = [rng.randint(0, 9) * rng.choice([1, 1, 10**9]) + 1 for _ in range(10)]
    start, plan = ([rng.choice(names[: rng.randint(2, 4)]) for _ in people] for names in ("aXbc", "pXqr"))
    ours, theirs = sorted(set(plan)), [*set(start), *[None] * 4]
    fewest = min(
        sum(
            count
            for count, was, name in zip(people, start, plan, strict=True)
            if order[ours.index(name)] != was
        )
        for order in set(permutations(theirs, len(ours)))
        if not ("X" in start and "X" in plan) or order[ours.index("X")] == "X"
    )
    assert moved(start, plan, people) == fewest / sum(people)


@pytest.mark.parametrize(
    ("start", "plan", "sites", "share"),
    [
        ("Old Old Elm Elm", "New New Elm Elm", {0: "New", 3: "Elm"}, 0),
        ("02B 02B 10A 10A", "2B 2B 10A 10A", [(None, "2B", 1), (None, "10A", 1)], 0),
        ("A Shut B B", "A A B B", {0: "A", 3: "B"}, 0.25),
        # Both sites lie in the start's A, so the other pairs with none, and Z has closed.
        ("A A Z Z", "A B B B", {0: "A", 1: "B"}, 0.75),
        ("1 1 3 3", "A A 1 1", {0: "A"}, 0),
        ("x y y y", "Big Big Big Small", [(None, "Small", 1), (None, "Big", 3)], 0.5),
    ],
)
def test_with_sites_a_district_is_the_one_whose_units_it_holds(start, plan, sites, share):
    assert moved(start.split(), plan.split(), sites=sites) == share


@pytest.mark.parametrize(
    ("start", "rules", "names"),
    [
        ("B B A A C C", {"objective": "count"}, [2, 1, 3]),
        ("0 0 1 1 2 2", {"objective": "count"}, [3, 1, 2]),
        ("B B A A C C", {"objective": "moved"}, ["B", "A", "C"]),
        ("3 3 1 1 2 2", {"objective": "moved"}, [3, 1, 2]),
        ("1 1 1 3 3 3", {"objective": "moved"}, [1, 2, 3]),
        # Numbers from 1 would put 4 in the place of 2, which closes, and so move too many.
        ("1 1 2 3 3 3 4 4 4", {"objective": "count", "max_moved": "1/9"}, ["1", "3", "4"]),
        ("7 7 8 8 9 9", {"objective": "moved", "sites": {0: "Oak"}}, ["Oak", "8", "9"]),
    ],
)
def test_a_new_plan_is_named_so_that_its_check_agrees(start, rules, names):
    region, start = street([1] * len(start.split())), dict(enumerate(start.split()))
    rules = {"c": 2, "districts": 3, "tolerance": 0, "population": "people", "start": start} | rules
    result = evenward.solve(region, **rules, steps=100)
    assert list(result.assignment.values())[:: len(start) // 3] == names
    assert evenward.check(region, result.assignment, **rules).moved == result.moved <= 1 / 3


def test_a_plan_that_is_only_numbered_differently_is_told_so():
    start, plan = dict(enumerate([0, 0, 1, 1])), dict(enumerate([1, 1, 2, 2]))
    [fault] = evenward.check(street([1] * 4), plan, districts=2, start=start, max_moved="10%").faults
    assert "renumber one: then it moves 0%" in fault
