"""Plans put together from districts that were met in different plans."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import evenward
from evenward.methods.annealing.whole import rounds
from evenward.methods.annealing.whole.exact_cover import cheapest_cover
from evenward.methods.annealing.whole.pool import _reduced_costs


@pytest.mark.parametrize("seed", range(40))
def test_the_cover_is_the_cheapest_within_the_cap(seed):
    rng = np.random.default_rng(seed)
    count, blocks = int(rng.integers(2, 4)), rng.integers(0, 6, rng.choice([9, 64, 140]))
    rows = np.unique(rng.random((40, 6)) < 1 / count, axis=0)[:, blocks]
    rows = np.unique(rows[rows.any(axis=1)], axis=0)
    costs, cuts = rng.integers(-9, 9, len(rows)) * 1.0, rng.integers(0, 18, len(rows)) * 1.0
    cap = rng.choice([np.inf, 8 * count])
    covers = [
        costs[own].sum()
        for own in map(list, combinations(range(len(rows)), count))
        if (rows[own].sum(axis=0) == 1).all() and cuts[own].sum() <= cap
    ]
    floor, reduced = _reduced_costs(rows, cuts, costs, count, cap)
    order, halt = np.argsort(reduced), np.zeros(1, np.bool_)
    assert reduced.min() >= 0 and floor <= min(covers, default=np.inf) + 1e-6
    chosen = cheapest_cover(rows[order], reduced[order], np.inf, cuts[order], cap, count, 10**6, halt)
    assert (chosen is None) == (not covers)
    if covers:
        assert (rows[order[chosen]].sum(axis=0) == 1).all() and cuts[order[chosen]].sum() <= cap
        assert costs[order[chosen]].sum() == min(covers)


def test_counties_in_a_narrow_window_get_fewer_cut_edges_than_by_annealing_alone(shared, monkeypatch):
    table = shared / "data/precincts/NC.csv"
    precincts = evenward.read(table, adjacency=table.with_suffix(".json"), groups="TOTAL_POP,TOTAL_VAP")
    whole = precincts.to_networkx()
    counties = nx.Graph((one[:5], other[:5]) for one, other in whole.edges if one[:5] != other[:5])
    for unit, people in whole.nodes(data="TOTAL_POP"):
        own = counties.nodes[unit[:5]]
        own.update(a=1, b=1, people=own.get("people", 0) + people)
    rules = {"min_share": "1%", "population": "people", "districts": 7, "tolerance": "0.5%"}

    def cut_edges():
        region = evenward.read(counties, groups="a,b")
        try:
            return evenward.solve(region, objective="count", steps=2_000_000, **rules).cut_edges
        except evenward.NoPlanError:
            return np.inf

    pooled = cut_edges()
    monkeypatch.setattr(rounds, "_MOST_POOLED_UNITS", 0)
    assert pooled < cut_edges()
