"""Separators, minors, layerings and decompositions, and the checkers that they are held to."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise

import networkx as nx
import pytest
from scipy.spatial import Delaunay

from evenward import InputError, theory
from evenward.theory import Layering, Minor, Separator


def shuffled(graph, rng):
    mixed = nx.Graph()
    mixed.add_nodes_from(rng.sample(list(graph), len(graph)))
    mixed.add_edges_from(rng.sample(list(graph.edges), len(graph.edges)))
    return mixed


def thinned(graph, rng):
    kept = rng.choice([1, 1, 0.8, 0.55, 0.3])
    graph.remove_edges_from([edge for edge in list(graph.edges) if rng.random() > kept])
    return shuffled(graph, rng)


def random_planar(seed):
    rng = random.Random(seed)
    size, kind = rng.randint(4, 90), rng.choice(["map", "map", "stacked", "tree"])
    if kind == "tree":
        return nx.random_labeled_tree(size, seed=seed)
    if kind == "map":
        faces = Delaunay([(rng.random(), rng.random()) for _ in range(size)]).simplices.tolist()
    else:
        faces = [(0, 1, 2)]
        for node in range(3, size):
            faces += [(*edge, node) for edge in combinations(faces.pop(rng.randrange(len(faces))), 2)]
    return thinned(nx.Graph(edge for face in faces for edge in combinations(face, 2)), rng)


def random_outerplanar(seed):
    rng = random.Random(seed)
    graph, rim, fan = nx.path_graph(2), [0, 1], rng.choice([0, 0.5, 0.9])
    for node in range(2, rng.randint(2, 90)):
        place = 0 if rng.random() < fan else rng.randrange(len(rim))
        graph.add_edges_from([(node, rim[place - 1]), (node, rim[place])])
        rim.insert(place or len(rim), node)
    return thinned(graph, rng)


def assert_paths_are_shortest(graph, separator):
    for path in separator.paths:
        views = [graph.subgraph(witness) for witness in set(separator.witnesses) if witness >= set(path)]
        assert len(path) - 1 in [nx.shortest_path_length(view, path[0], path[-1]) for view in views]


TINY = [graph for graph in nx.graph_atlas_g() if len(graph) <= 6]


def test_planar_separators_have_two_paths_and_ten_classes():
    for graph in [*filter(nx.is_planar, TINY), *map(random_planar, range(250))]:
        separator = theory.planar_separator(graph)
        assert theory.separator_faults(graph, separator, max_classes=10) == []
        assert (separator.balance, separator.true_count) == (Fraction(2, 3), len(separator.classes))
        assert len(separator.paths) <= 2
        assert_paths_are_shortest(graph, separator)


def test_minor_free_gives_a_separator_or_a_minor():
    dense = [nx.gnp_random_graph(40, density / 100, seed=density) for density in range(2, 60)]
    kinds = set()
    for index, graph in enumerate([*TINY, *dense]):
        h = 1 + index % 7
        found = theory.minor_free_separator(graph, h)
        kinds.add(type(found))
        if isinstance(found, Minor):
            assert theory.minor_faults(graph, found, h) == []
        else:
            assert theory.separator_faults(graph, found, max_classes=5 * h * h) == []
            assert found.balance == Fraction(1, 2)
    assert kinds == {Minor, Separator}


@pytest.mark.parametrize(("family", "h"), [(random_planar, 5), (random_outerplanar, 4)])
def test_a_graph_without_the_minor_gets_a_separator(family, h):
    for graph in map(family, range(80)):
        separator = theory.minor_free_separator(graph, h)
        assert theory.separator_faults(graph, separator, max_classes=5 * h * h) == []
        assert_paths_are_shortest(graph, separator)


def test_minor_free_true_count_can_exceed_the_papers_bound():
    graph = nx.Graph()
    graph.add_nodes_from(["apex", 0, 99])
    nx.add_path(graph, range(100))
    nx.add_star(graph, ["apex", *range(100)])
    nx.add_star(graph, ["hub", 50, *range(100, 300)])
    separator = theory.minor_free_separator(graph, 4)
    assert theory.separator_faults(graph, separator, max_classes=80) == []
    assert separator.true_count == 99
    # No other split does better: the apex stays in the graph, and keeps 99 of the nodes 2 hops apart.
    assert "apex" not in separator.nodes
    assert len(separator.nodes & set(graph["apex"])) == 99


def test_the_first_two_branch_sets_are_single_nodes():
    assert theory.minor_free_separator(nx.path_graph(9), 2) == Minor((frozenset({0}), frozenset({1})))


def test_outerplanar_layers_need_at_most_nine_classes():
    most = 0
    for graph in [nx.Graph(), nx.empty_graph(3), *map(random_outerplanar, range(200))]:
        root = max(graph, key=graph.degree, default=None)
        layering = theory.outerplanar_layering(graph, root)
        assert theory.layering_faults(graph, layering, max_classes=9) == []
        assert root is None or root in layering.roots
        most = max([most, *map(len, layering.layers)])
    assert most >= 5


@pytest.mark.parametrize(("h", "base"), [(None, 1.5), (5, 2)])
def test_a_decomposition_is_shallow_and_uses_every_node_once(h, base):
    for graph in map(random_planar, range(25)):
        pieces = theory.decompose(graph, h)
        assert sorted(node for piece in pieces for node in piece.separator.nodes) == sorted(graph)
        assert pieces[-1].level <= math.log(len(graph), base)
        tops = {piece.nodes for piece in pieces if piece.parent is None}
        assert tops == set(map(frozenset, nx.connected_components(graph)))
        for index, piece in enumerate(pieces):
            assert theory.separator_faults(graph.subgraph(piece.nodes), piece.separator) == []
            left = nx.connected_components(graph.subgraph(piece.nodes - piece.separator.nodes))
            children = {(child.nodes, child.level) for child in pieces if child.parent == index}
            assert children == {(frozenset(nodes), piece.level + 1) for nodes in left}


def test_a_decomposition_stops_at_a_minor():
    graph = nx.complete_graph(12)
    assert theory.minor_faults(graph, theory.decompose(graph, 5), 5) == []
    assert theory.decompose(nx.Graph()) == ()


def test_depth_needs_no_recursion():
    graph = nx.ladder_graph(1500)
    assert theory.separator_faults(graph, theory.planar_separator(graph), 10) == []
    assert theory.separator_faults(graph, theory.minor_free_separator(graph, 4), 80) == []
    assert theory.layering_faults(graph, theory.outerplanar_layering(graph)) == []


def test_loops_and_repeated_edges_are_ignored():
    graph = nx.MultiGraph([*pairwise(range(9)), (3, 4), (0, 0), (5, 5)])
    assert theory.separator_faults(graph, theory.planar_separator(graph)) == []
    assert theory.separator_faults(graph, theory.minor_free_separator(graph, 3)) == []
    assert theory.layering_faults(graph, theory.outerplanar_layering(graph)) == []


def sets(*groups):
    return tuple(map(frozenset, groups))


STREET = nx.path_graph(12)
CLASSES = sets({3, 8}, {4}, {5}, {6}, {7})
VALID = Separator(Fraction(1, 2), (tuple(range(3, 9)),), CLASSES, sets(STREET) * 5, CLASSES)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"balance": Fraction(1, 5)}, "keeps 3 of the 12"),
        ({"paths": ((3, 4, 5, 6, 8, 7),)}, "not neighbours"),
        ({"paths": (tuple(range(3, 9)), (40,))}, "no node 40"),
        ({"classes": sets({3, 7}, {4}, {5}, {6}, {8})}, "Class 0 holds"),
        ({"classes": sets({3}, {4}, {5}, {6}, {7})}, "classes miss, repeat or wrongly include 8"),
        ({"ordered_classes": sets({3, 7}, {4}, {5}, {6}, {8})}, "Ordered class 0 holds"),
        ({"ordered_classes": (*CLASSES, frozenset({4}))}, "ordered classes miss"),
        ({"witnesses": sets(STREET)}, "1 witnesses"),
        ({"witnesses": sets(set(STREET) - {1}) * 5}, "not a connected subgraph"),
        ({"witnesses": sets(range(3, 9)) * 5}, "needs separating"),
        ({"witnesses": sets(range(8)) * 5}, "not inside its witness"),
        ({"witnesses": sets(range(10)) + sets(STREET) * 4}, "not inside the one before"),
    ],
)
def test_the_checker_names_a_separators_fault(change, fault):
    assert fault in " ".join(theory.separator_faults(STREET, replace(VALID, **change)))


def test_the_checker_counts_classes_and_removes_them_in_order():
    assert (
        theory.separator_faults(STREET, replace(VALID, ordered_classes=sets({5}, {4, 6}, {3, 7}, {8}))) == []
    )
    assert theory.separator_faults(STREET, VALID, max_classes=4) == [
        "There are 5 classes, and 4 are allowed."
    ]


@pytest.mark.parametrize(
    ("branch_sets", "fault"),
    [
        (sets({0}, {1}), "3 are needed"),
        (sets({0, 1}, {1, 2}, {3, 4, 5}), "repeat"),
        (sets({0, 3}, {1, 2}, {4, 5}), "not connected"),
        (sets({0}, {1}, ()), "empty"),
        (sets({0}, {1}, {2, 3}), "No edge joins branch sets 0 and 2"),
        (sets({0}, {1}, {9}), "no node 9"),
    ],
)
def test_the_checker_names_a_minors_fault(branch_sets, fault):
    assert fault in " ".join(theory.minor_faults(nx.cycle_graph(6), Minor(branch_sets), 3))


@pytest.mark.parametrize(
    ("roots", "layers", "fault"),
    [
        ((7,), (), "no node 7"),
        ((0, 2), (sets({0}, {2}), sets({1}, {3})), "exactly one root"),
        ((0,), (sets({0}), sets({1}, {3})), "the roots give 3"),
        ((0,), (sets({0}), sets({1}, {2}), sets({3})), "layer 1 miss"),
        ((0,), (sets({0}), sets({1, 3}), sets({2})), "fewer than 5 hops"),
        ((0,), (sets({0}), sets({1}, {3}), sets({2})), "2 classes, and 1 are allowed"),
    ],
)
def test_the_checker_names_a_layerings_fault(roots, layers, fault):
    assert fault in " ".join(theory.layering_faults(nx.cycle_graph(4), Layering(roots, layers), 1))


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        (theory.planar_separator, [nx.complete_graph(5)], "not planar"),
        (theory.planar_separator, [nx.DiGraph()], "directed"),
        (theory.decompose, [{0: [1]}], "not a dict"),
        (theory.decompose, [STREET, 0], "`h=` is 0"),
        (theory.minor_free_separator, [STREET, 2.5], "`h=` is 2.5"),
        (theory.outerplanar_layering, [nx.complete_bipartite_graph(2, 3)], "not outerplanar"),
        (theory.outerplanar_layering, [STREET, "x"], "root x"),
        (theory.separator_faults, [STREET, Minor(())], "not a Minor"),
        (theory.separator_faults, [nx.DiGraph(), VALID], "undirected"),
    ],
)
def test_bad_graph_arguments_are_explained(call, arguments, message):
    with pytest.raises(InputError, match=message):
        call(*arguments)
