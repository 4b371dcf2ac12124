"""Each reduction, against a brute-force answer of its source problem."""

import random
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product

import networkx as nx
import pytest
from exhaustive import best_plan, connected, stars

import evenward
from evenward import InputError, theory

RATIOS = [2, 3, Fraction(20, 9), 7]


def subsets(items):
    return [chosen for size in range(len(items) + 1) for chosen in combinations(items, size)]


def solved(case):
    """The best cover and the answer, once stars and connected districts are seen to be the same."""
    districts = stars(case.graph, case.c)
    assert districts == connected(case.graph, case.c)
    cover, plan = best_plan(case.graph, districts)
    return cover, case.answer(plan)


def test_exact_cover():
    verdicts = set()
    for seed in range(80):
        rng = random.Random(seed)
        universe = range(rng.randint(3, 5))
        sets = [rng.sample(universe, rng.randint(0, 3)) for _ in range(rng.randint(1, 6))]
        covers = [
            list(chosen)
            for chosen in subsets(range(len(sets)))
            if sorted(element for index in chosen for element in sets[index]) == list(universe)
        ]
        case = theory.exact_cover(sets, universe, c=rng.choice(RATIOS))
        cover, answer = solved(case)
        assert (cover == case.target and answer in covers) if covers else (cover < case.target and not answer)
        verdicts.add(bool(covers))
    assert verdicts == {True, False}


@pytest.mark.parametrize("tree", [False, True])
def test_subset_sum(tree):
    verdicts = set()
    for seed in range(80):
        rng = random.Random(seed)
        numbers = [rng.randint(0, 12) for _ in range(rng.randint(0, 6))]
        target = rng.choice([None, rng.randint(0, 30)])
        wanted = sum(numbers) / 2 if target is None else target
        hits = [list(own) for own in subsets(range(len(numbers))) if sum(numbers[i] for i in own) == wanted]
        case = theory.subset_sum(numbers, target, tree, c=rng.choice(RATIOS))
        assert len(case.graph.edges) == (len(numbers) if tree else len(numbers) * (len(numbers) + 1) // 2)
        cover, answer = solved(case)
        assert (cover == case.target and answer in hits) if hits else (cover < case.target and answer is None)
        verdicts.add(bool(hits))
    assert verdicts == {True, False}


def test_an_independent_set_covers_c_delta_a_node():
    for index, graph in enumerate(nx.graph_atlas_g()[1:53]):
        case = theory.independent_set(graph, c=RATIOS[index % 4])
        delta = max(1, *dict(graph.degree).values())
        free = [set(nodes) for nodes in subsets(list(graph)) if not graph.subgraph(nodes).edges]
        cover, plan = best_plan(case.graph, stars(case.graph, case.c))
        assert case.answer(plan) in free
        assert len(case.answer(plan)) == len(free[-1])
        assert cover == case.c * delta * len(free[-1]) * case.c.denominator
        assert (len(case.graph), case.target) == (len(graph) * (delta + 1) - len(graph.edges), None)
        if len(graph) <= 4:
            assert solved(case)[0] == cover


def solutions(formula):
    variables = sorted({abs(literal) for clause in formula for literal in clause})
    every = (dict(zip(variables, own, strict=True)) for own in product([False, True], repeat=len(variables)))
    return [
        values
        for values in every
        if all(sum(values[abs(literal)] == (literal > 0) for literal in clause) == 1 for clause in formula)
    ]


def random_formula(rng, variables, clauses):
    return [
        tuple(rng.choice([-1, 1]) * variable for variable in rng.sample(range(1, variables + 1), 3))
        for _ in range(clauses)
    ]


def assert_decides(formula, case, cover, plan):
    if found := solutions(formula):
        assert cover == case.target
        assert case.answer(plan) in found
    else:
        assert cover < case.target
        assert case.answer(plan) is None
    return bool(found)


def test_one_in_three_sat_by_exhaustive_search():
    rng = random.Random(0)
    clauses = list(combinations_with_replacement([1, -1, 2, -2, 3, -3], 3))
    formulas = [[clause] for clause in clauses]
    formulas += [[(1, 2, 3), clause] for clause in clauses]
    formulas += [random_formula(rng, 4, 3) for _ in range(15)]
    verdicts = set()
    for formula in formulas:
        case = theory.one_in_three_sat(formula)
        districts = stars(case.graph, case.c)
        assert max(map(len, districts)) == case.max_units == 3
        verdicts.add(assert_decides(formula, case, *best_plan(case.graph, districts)))
    assert verdicts == {True, False}


def solve(graph):
    region = evenward.read(graph, groups=["p1", "p2"])
    return evenward.solve(region, c=2, max_units=3, gap=0, method="packing")


def test_one_in_three_sat_through_the_solver():
    verdicts = set()
    for seed in range(12):
        formula = random_formula(random.Random(seed), 8, 5)
        case = theory.one_in_three_sat(formula)
        result = solve(case.graph)
        verdicts.add(assert_decides(formula, case, result.covered, result.assignment))
    assert verdicts == {True, False}


def test_a_planar_formula_gives_a_planar_graph_of_degree_three():
    verdicts = set()
    for seed in range(60):
        formula = random_formula(random.Random(seed), 7, 7)
        incidence = nx.Graph((abs(v), f"c{index}") for index, clause in enumerate(formula) for v in clause)
        graph = theory.one_in_three_sat(formula).graph
        assert (len(graph), max(degree for _, degree in graph.degree)) == (25 * 7, 3)
        assert nx.is_planar(graph) == nx.is_planar(incidence)
        verdicts.add(nx.is_planar(graph))
    assert verdicts == {True, False}


def gadget_as_described(formula):
    """Appendix A's rings, with tendrils whose counts rise from 2 to 4 past two pendants of 1."""
    graph, m = nx.Graph(), len(formula)
    for variable in {abs(literal) for clause in formula for literal in clause}:
        ring = [f"ring-{variable}-{place}" for place in range(4 * m)]
        graph.add_nodes_from(ring[::2], p1=2, p2=0)
        graph.add_nodes_from(ring[1::2], p1=0, p2=1)
        nx.add_cycle(graph, ring)
    for index, clause in enumerate(formula):
        graph.add_node(f"clause-{index}", p1=4, p2=0)
        for literal in clause:
            units = [f"tendril-{index}-{literal}-{place}" for place in range(7)]
            counts = [(0, 2), (3, 0), (0, 3), (4, 0), (0, 4), (0, 1), (0, 1)]
            for unit, (p1, p2) in zip(units, counts, strict=True):
                graph.add_node(unit, p1=p1, p2=p2)
            port = f"ring-{abs(literal)}-{4 * index + 2 * (literal < 0)}"
            nx.add_path(graph, [port, *units[:5], f"clause-{index}"])
            graph.add_edges_from([(units[1], units[5]), (units[3], units[6])])
    return graph


def test_the_described_gadget_accepts_a_clause_with_no_true_literal():
    no = list(combinations([1, 2, 3, 4], 3))
    yes = [(1, 2, 3), (1, 2, 4), (1, 3, 4), (-2, 3, 4)]
    assert solutions(yes)
    assert not solutions(no)
    described = [solve(gadget_as_described(formula)) for formula in (yes, no)]
    assert described[0].covered == described[1].covered == described[0].upper_bound
    repaired = [solve(theory.one_in_three_sat(formula).graph) for formula in (yes, no)]
    assert repaired[0].covered > repaired[1].upper_bound


def test_a_plan_that_lumps_everything_together_is_no_answer():
    for case in (theory.exact_cover(["ab", "bc"]), theory.subset_sum([1, 2, 3])):
        assert case.answer(dict.fromkeys(case.graph, 1)) is None
    case = theory.independent_set(nx.path_graph(2))
    assert case.answer(dict.fromkeys(case.graph, 1)) == set()


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        (theory.exact_cover, [[1, 2]], "not a collection"),
        (theory.exact_cover, [[[[1]]]], "not hashable"),
        (theory.exact_cover, [["ab"], "a"], "lacks b"),
        (theory.exact_cover, [[]], "no elements"),
        (theory.subset_sum, [[3, -1]], "number is -1"),
        (theory.subset_sum, [[3], 1.5], "`target=` is 1.5"),
        (theory.independent_set, [nx.Graph([(0, 0)])], "loop at 0"),
        (theory.independent_set, [nx.Graph()], "no nodes"),
        (theory.one_in_three_sat, [[(1, 2)]], "not a clause"),
        (theory.one_in_three_sat, [[(1, 0, 2)]], "not a clause"),
        (theory.one_in_three_sat, [[]], "no clauses"),
        (theory.subset_sum([1, 1]).answer, [{"x": 1}], "no unit x"),
        (theory.subset_sum([1, 1]).answer, [["target"]], "plan is a list"),
    ],
)
def test_bad_reduction_arguments_are_explained(call, arguments, message):
    with pytest.raises(InputError, match=message):
        call(*arguments)
