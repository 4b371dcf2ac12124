"""Every term's running state, after random moves, against a fresh one and against the checker."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from samples import rectangles

import evenward
from evenward.api.request import make_problem
from evenward.methods.annealing.graph import a_member_of_each, contract
from evenward.methods.annealing.random_state import random_state
from evenward.methods.annealing.whole.coarsen import coarsen
from evenward.methods.annealing.whole.run import Annealer
from evenward.methods.annealing.whole.schedule import BALANCING
from evenward.methods.annealing.whole.setup import TERMS, search_problem
from evenward.methods.annealing.whole.terms.interface import Goal, Moment
from evenward.methods.annealing.zones.run import ZoneAnnealer, ZoneRun
from evenward.methods.annealing.zones.schedules import ZONING
from evenward.model.attributes import UnitColumn
from evenward.model.constraints.different import Different
from evenward.model.plan import Plan
from evenward.verify.plan import check_plan

SIDE, DISTRICTS = 14, 4
X, Y = (axis.ravel() for axis in np.meshgrid(np.arange(SIDE), np.arange(SIDE)))
QUARTERS = X // 7 + 2 * (Y // 7)
#: What holds prices, or only the last proposed move. A centre is a choice, and `beyond` is checked by itself.
UNCOMPARED = {"price", "prices", "pressure", "stiffness", "pull", "targeted", "energy", "leader", "room"}
UNCOMPARED |= {"relinks", "relinked", "centre", "beyond", "fines", "strain", "stranded", "carried"}
UNCOMPARED |= {"sides", "usual"}


def every_rule(seed, **more):
    rng = np.random.default_rng(seed)
    counts = {name: rng.integers(0, 9, SIDE**2) for name in ("a", "b", "c", "d", "minority")}
    frame = rectangles(
        rng.integers(1, 4, SIDE),
        rng.integers(1, 4, SIDE),
        **counts,
        people=rng.integers(8, 12, SIDE**2),
        forecast=rng.integers(8, 12, SIDE**2),
        county=X // 4 * 9 + Y // 5,
        town=[None if x == 0 else x // 2 * 9 + y // 3 for x, y in zip(X, Y, strict=True)],
    )
    rules = {
        "min_share": "49%",
        "also_balance": "c,d",
        "population": "people",
        "tolerance": "3%",
        "sites": {45: "0", 52: "1", 143: "2", 150: "3"},
        "protect": (1, "minority", "people", "42%"),
        "min_polsby_popper": 0.3,
        "keep_together": "county,town",
        "max_units": 51,
        "start": {unit: str(home) for unit, home in enumerate(QUARTERS) if unit % 11},
        "max_moved": "100%",
        "also_population": "forecast",
        "min_transfer": 30,
        "election": "c,d",
        "min_seats": 1,
        "max_seats": 3,
        "max_efficiency_gap": "10%",
        "max_mean_median": "0.5%",
        "objective": "count,weight,margin",
    }
    earlier = tuple(UnitColumn("a plan", labels) for labels in (QUARTERS, X // 4))
    problem = make_problem(evenward.read(frame, id="id", groups="a,b"), rules | more)
    return problem.having(Different(earlier, Fraction(1, 10)))


def assert_same(running, fresh, where):
    for name, ours, theirs in zip(running._fields, running, fresh, strict=True):
        if name in ("sums", "tally", "held"):  # The last two rows are the proposed move's.
            ours, theirs = ours[:DISTRICTS], theirs[:DISTRICTS]
        if name == "districts_of":  # They are in no order, and free space follows.
            ours, theirs = (
                [set(row[:length]) for row, length in zip(rows, running.lengths, strict=True)]
                for rows in (ours, theirs)
            )
        if name == "owed":
            ours, theirs = ours[0], theirs[0]
        if name == "signed_sums":
            ours, theirs = ours[0], theirs[0]
        if name == "figures":
            assert ours[0] == pytest.approx(theirs[0]), where
        elif isinstance(ours, tuple):
            assert_same(ours, theirs, f"{where}.{name}")
        elif name not in UNCOMPARED:
            assert np.array_equal(ours, theirs), f"{where}.{name}"


def stirred(problem, seed, depth):
    """Yield an annealer after each of several sweeps of random moves, with a fresh one for the same plan."""
    search, rng = search_problem(problem), np.random.default_rng(seed)
    merged = coarsen(search.graph, 2 * QUARTERS + (np.arange(SIDE**2) % 11 > 0), 100, rng, np.zeros(1, bool))[
        depth
    ]
    graph, stream, moment = contract(search.graph, merged), random_state(rng), Moment(BALANCING, 0.0)
    before = QUARTERS[a_member_of_each(merged)]
    annealer = Annealer(search, graph, merged, before, Goal())
    stirs = 0
    for _ in range(6):
        annealer.cool_to(moment)
        annealer.sweep(1, 1500, stream)
        stirs += (annealer.state.labels != before).any()
        before = annealer.state.labels.copy()
        fresh = Annealer(search, graph, merged, before, Goal())
        fresh.cool_to(moment)
        fresh.sweep(1, 0, stream)
        yield annealer, fresh
    assert stirs > 2


def totals_by_the_checker(problem, labels):
    findings = check_plan(problem, Plan(labels, list("0123")))
    faults = [fault for _, fault in findings.faults]
    assert not [fault for fault in faults if "connected" in fault or "must hold" in fault]
    county, town = findings.measures["by_place"].values()
    return {
        "outside the window": sum(
            "has a population" in fault and "forecast" not in fault for fault in faults
        ),
        "outside window 1": sum("in forecast" in fault for fault in faults),
        "small transfers": sum(row["people"] < 30 for row in findings.measures["transfers"]),
        "count": -findings.balanced.sum(),
        "weight": -findings.covered,
        "cut-edges": findings.measures["cut_edges"],
        "splits 0": county["splits"],
        "pieces": county["extra_pieces"],
        "splits 1": town["splits"],
        "extra pieces 1": town["extra_pieces"],
        "moved": findings.amounts["moved"],
        "unprotected 0": DISTRICTS - findings.measures["protected"][0],
        "margin": pytest.approx(-findings.amounts["margin"], abs=1),
        "seats not won 0": DISTRICTS - findings.measures["elections"][0]["seats"],
        "seats won 0": findings.measures["elections"][0]["seats"],
        "efficiency gap 0": sum("efficiency gap" in fault for fault in faults),
        "mean-median 0": sum("mean-median" in fault for fault in faults),
        "near plans": sum("differs from" in fault for fault in faults),
        "not compact": sum("Polsby" in fault for fault in faults),
        "too many units": (findings.sizes > 51).sum(),
    }


@pytest.mark.parametrize("depth", [0, 1])
@pytest.mark.parametrize("seed", range(8))
def test_running_states_are_those_of_a_fresh_start(seed, depth):
    problem = every_rule(seed)
    for annealer, fresh in stirred(problem, seed, depth):
        state = annealer.state
        for running, again in zip(annealer.running, fresh.running, strict=True):
            assert_same(running, again, type(running).__name__)
        assert (state.proposed == state.labels).all() and (state.sizes == fresh.state.sizes).all()
        totals = dict(zip(annealer.level.slots, state.totals.tolist(), strict=True))
        assert totals == totals_by_the_checker(problem, state.labels[annealer.level.merged])


@pytest.mark.parametrize("seed", range(4))
def test_the_units_beyond_the_radius_are_counted_from_each_centre(seed):
    for annealer, _ in stirred(every_rule(seed, radius=6), seed, 0):
        labels, slot = annealer.state.labels, annealer.level.slots["beyond the radius"]
        [running] = [running for running in annealer.running if hasattr(running, "centre")]
        beyond = []
        for district, centre in enumerate(running.centre[:DISTRICTS]):
            reached = (np.arange(len(labels)) == centre) & (labels == district)
            for _ in range(6):
                steps = abs(X[:, None] - X[reached]) + abs(Y[:, None] - Y[reached])
                reached = (steps <= 1).any(axis=1) & (labels == district)
            beyond.append(np.count_nonzero(labels == district) - reached.sum())
        assert running.beyond[:DISTRICTS].tolist() == beyond and annealer.state.totals[slot] == sum(beyond)


def zoned(seed):
    """Today's zones have islands, and a fifth of the units have no people."""
    rng, units = np.random.default_rng(seed), np.arange(SIDE**2)
    a, b = rng.integers(0, 6, (2, SIDE**2)) * (units % 5 > 0)
    frame = rectangles([1] * SIDE, [1] * SIDE, a=a, b=b, people=a + b, town=X // 2 * 9 + Y // 3)
    sites = {45: "0", 52: "1", 143: "2", 150: "3"}
    today = np.where((units % 9 < 2) & ~np.isin(units, list(sites)), (QUARTERS + 1) % DISTRICTS, QUARTERS)
    rules = {"population": "people", "sites": [(unit, name, 230) for unit, name in sites.items()]}
    rules |= {"start": dict(enumerate(map(str, today))), "keep_islands": True, "max_load": "100%"}
    rules |= {"max_travel": 8, "keep_together": "town", "objective": "travel,dissimilarity,moved"}
    return make_problem(evenward.read(frame, id="id", groups="a,b"), rules), today


@pytest.mark.parametrize("seed", range(8))
def test_zones_stay_connected_and_their_running_states_are_those_of_a_fresh_start(seed):
    problem, today = zoned(seed)
    search, stream, run = (
        search_problem(problem),
        random_state(np.random.default_rng(seed)),
        ZoneRun(ZONING, 0),
    )
    annealer, empty, loose = ZoneAnnealer(search, today, run), problem.people.values == 0, set()
    for steps in [40] * 12 + [1500] * 4:
        annealer.cool_to(Moment(ZONING, 0.0))
        annealer.sweep(1, steps, stream)
        labels = annealer.state.labels
        fresh = ZoneAnnealer(search, labels, run)
        fresh.cool_to(Moment(ZONING, 0.0))
        fresh.sweep(1, 0, stream)
        for running, again in zip(
            (*annealer.running, annealer.attachment), (*fresh.running, fresh.attachment), strict=True
        ):
            assert_same(running, again, type(running).__name__)
        findings = check_plan(problem, Plan(labels, list("0123")))
        faults = [fault for _, fault in findings.faults]
        assert not [fault for fault in faults if "connected" in fault or "must hold" in fault]
        totals, too_far = (
            dict(zip(annealer.level.slots, annealer.state.totals, strict=True)),
            (findings.trips > 8) & ~empty,
        )
        assert totals["out of reach"] == too_far.sum()
        assert totals["empty units moved"] == (empty & (labels != today)).sum()
        assert totals["outside the window"] == sum(
            "has a population" in fault or "for a capacity" in fault for fault in faults
        )
        names = ["moved", "dissimilarity", *["travel"] * (not too_far.any())]
        assert [totals[name] for name in names] == [findings.amounts[name] for name in names]
        loose.add(np.count_nonzero(annealer.attachment.zone < 0))
    assert len(loose) > 2


def test_these_tests_have_every_term_and_a_plain_problem_has_only_what_it_needs():
    jobs = evenward.read(
        pd.DataFrame({"id": list("abcd"), "people": 1, "team": list("xxyy")}), id="id", complete=True
    )
    nested = make_problem(jobs, {"districts": 2, "population": "people", "within": "team"})
    problems = every_rule(0, radius=6), zoned(0)[0], nested
    assert {type(term) for problem in problems for term in search_problem(problem).terms} >= set(TERMS)
    rules = {"districts": 4, "population": "people", "objective": "cut-edges", "start": {0: 1}}
    plain = search_problem(make_problem(every_rule(0).region, rules))
    assert list(plain.caps) == ["outside the window", "cut-edges"]
