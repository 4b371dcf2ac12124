"""Drafts hear the time limit and Ctrl-C. The clock here counts searches for paths, not seconds."""

import _thread
import random
import threading
import time

import networkx
import pytest

import evenward
from evenward.jit import stopwatch
from evenward.methods.annealing.whole import growth, routing
from evenward.methods.annealing.zones import draft
from evenward.model import travel_costs

SIDE = 30
FAR_PAIRS = {unit: f"S{at // 2}" for at, unit in enumerate(random.Random(0).sample(range(SIDE**2), 80))}
ONE_EACH = {unit: f"S{unit}" for unit in range(0, SIDE**2, 7)}


@pytest.fixture
def grid():
    graph = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(SIDE, SIDE))
    networkx.set_node_attributes(graph, {unit: {"a": 1, "b": 1, "people": 1} for unit in graph})
    return evenward.read(graph, groups="a,b")


def searches_after(event, monkeypatch):
    """Make the event happen in the fifth search for paths. Return a list with an entry for each search."""
    searches, dijkstra = [], routing.dijkstra

    def counted(*arguments, **keywords):
        searches.append(None)
        if len(searches) == 5:
            event()
        time.sleep(0.3 * (5 <= len(searches) < 12))  # The supervisor looks up in this time.
        return dijkstra(*arguments, **keywords)

    for module in (routing, growth, draft):
        monkeypatch.setattr(module, "dijkstra", counted)
    return searches


@pytest.mark.parametrize("sites", [FAR_PAIRS, ONE_EACH], ids=["far pairs", "one each"])
@pytest.mark.parametrize("objective", ["weight", "dissimilarity"])
@pytest.mark.parametrize("ending", [evenward.NoPlanError, KeyboardInterrupt])
def test_drafting_stops(grid, monkeypatch, sites, objective, ending):
    def pass_the_deadline():
        monkeypatch.setattr(stopwatch.COMPILING, "time_outside", lambda: time.monotonic() + 1000)

    searches = searches_after(
        _thread.interrupt_main if ending is KeyboardInterrupt else pass_the_deadline, monkeypatch
    )
    with pytest.raises(ending):
        evenward.solve(
            grid, c=3, population="people", sites=sites, tolerance="15%", objective=objective, workers=1
        )
    assert 5 <= len(searches) < 12


def test_ctrl_c_ends_the_listing_of_trips(grid, monkeypatch):
    listed, to = [], travel_costs.CostTable.to

    def slowly(costs, site):
        if threading.current_thread() is not threading.main_thread():
            listed.append(site)
            if len(listed) == 5:
                _thread.interrupt_main()
            time.sleep(0.3 * (5 <= len(listed) < 12))
        return to(costs, site)

    monkeypatch.setattr(travel_costs.CostTable, "to", slowly)
    sites = dict(list(ONE_EACH.items())[:30])
    trips = {unit: dict.fromkeys(sites.values(), 1) for unit in range(SIDE**2)}
    with pytest.raises(KeyboardInterrupt):
        evenward.solve(grid, population="people", sites=sites, travel=trips, objective="travel")
    assert 5 <= len(listed) < 12
