"""Several elections, protected districts, sites, shapes and kinds of place, alone and in random mixes."""

import json
import math
import random
from fractions import Fraction
from functools import cache
from itertools import permutations

import networkx as nx
import numpy as np
import oracle
import pandas as pd
import pytest
import shapely
import tuned
from samples import real_flags, rectangles
from scipy.optimize import linprog

import evenward
from evenward.api.request import make_problem
from evenward.methods.annealing import exhaustive
from evenward.methods.annealing.engine import Tuning
from evenward.methods.annealing.whole.setup import search_problem
from evenward.methods.common.budget import Budget
from evenward.model.naming import named_plan

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")


def mixed_case(seed, most_districts=3):
    rng = random.Random(seed)
    wide, high = rng.choice([(3, 3), (4, 2), (4, 2)])
    units, districts = range(wide * high), rng.randint(2, most_districts)
    frame = rectangles(
        *([rng.randint(1, 3) for _ in range(own)] for own in (wide, high)),
        **{name: [rng.randint(0, 9) for _ in units] for name in "abcd"},
        people=[rng.randint(4, 9) for _ in units],
        minority=[rng.randint(0, 4) for _ in units],
        adults=[rng.choice([4, 5, 6]) for _ in units],
        county=[f"c{unit // wide}" for unit in units],
        town=[rng.choice([f"t{unit % wide}"] * 4 + [None]) for unit in units],
    )
    rules = {"min_share": Fraction(rng.choice([7, 8, 9]), 20), "districts": districts, "population": "people"}
    rules["tolerance"] = Fraction(rng.choice([2, 4, 7]), 10)
    named = districts if (sized := rng.random() < 0.6) else rng.randint(1, districts)
    sizes, homes = [rng.randint(2, 4) for _ in range(named)], rng.sample(units, 4)
    rows = [(rng.choice([homes[at], homes[at], None]), at) for at in range(named)] + [
        (homes[3], 0)
    ] * rng.randint(0, 1)
    # Each set of rules compiles a loop of its own, so a dozen sets take turns, with new numbers every time.
    chooser = random.Random(seed // 2 % 12)
    for more in (
        {"also_balance": [["c", "d"]]},
        {"protect": [(rng.randint(1, 2), "minority", "adults", Fraction(rng.choice([3, 4, 5]), 10))]},
        {"sites": [(unit, "XYZ"[at], *[sizes[at]][:sized]) for unit, at in rows]},
        {"min_polsby_popper": rng.choice([0.35, 0.45, 0.55])},
        {
            "keep_together": "town,county",
            "max_splits": rng.choice(["2:3", "3:1", "4:"]),
            "max_extra_pieces": "4:3",
        },
        chooser.choice([{"max_cut_edges": 6}, {"max_units": 5}, {"radius": 2}]),
    ):
        rules |= more if chooser.random() < 0.55 else {}
    if chooser.random() < 0.3:
        names = [*"XYZ"[: named * ("sites" in rules)], "1", "2", "3"]
        rules |= {
            "start": {unit: names[unit * districts // len(units)] for unit in units},
            "max_moved": Fraction(2, 5),
        }
    return frame, nx.convert_node_labels_to_integers(nx.grid_2d_graph(high, wide)), rules


def valid_plans(frame, graph, rules):
    """Each valid plan's balanced districts, cover and cut edges, by nothing but the rules' definitions."""
    column, sites, start = frame.to_dict("list"), rules.get("sites", []), rules.get("start", {})
    names = [*dict.fromkeys(row[1] for row in sites), "1", "2", "3"][: rules["districts"]]
    sizes, everyone = (
        dict.fromkeys(names, 1) | {row[1]: row[2] for row in sites if row[2:]},
        sum(column["people"]),
    )

    def total(units, name):
        return sum(column[name][unit] for unit in units)

    @cache
    def well_shaped(units):
        shape, hops = shapely.union_all(frame.geometry[list(units)]), rules.get("radius", 9)
        return (
            len(units) <= rules.get("max_units", 9)
            and any(oracle.reaches_all(graph, set(units), centre, hops) for centre in units)
            and 4 * math.pi * shape.area / shape.length**2 >= rules.get("min_polsby_popper", 0)
        )

    def fits(named):
        label = {unit: name for name, own in named.items() for unit in own}
        moved = total([unit for unit in start if start[unit] != label[unit]], "people")
        return (
            all(unit is None or label[unit] == name for unit, name, *_ in sites)
            and moved <= rules.get("max_moved", 1) * everyone
            and all(
                abs(Fraction(total(own, "people") * sum(sizes.values()), everyone * sizes[name]) - 1)
                <= rules["tolerance"]
                for name, own in named.items()
            )
        )

    for plan in oracle.partitions(list(graph), rules["districts"]):
        if not all(well_shaped(tuple(own)) for own in plan):
            continue
        label = {unit: at for at, own in enumerate(plan) for unit in own}
        cuts = sum(label[u] != label[v] for u, v in graph.edges)
        kept = cuts <= rules.get("max_cut_edges", cuts)
        for at, kind in enumerate(("town", "county") if "keep_together" in rules else ()):
            places = {own for own in column[kind] if isinstance(own, str)}
            pieces = [len({label[unit] for unit in graph if column[kind][unit] == own}) for own in places]
            for cap, value in (
                ("max_splits", sum(n > 1 for n in pieces)),
                ("max_extra_pieces", sum(pieces) - len(pieces)),
            ):
                kept &= value <= int(rules[cap].split(":")[at] or value)
        for wanted, part, whole, share in rules.get("protect", ()):
            kept &= sum(total(own, part) >= share * total(own, whole) for own in plan) >= wanted
        if kept and any(fits(dict(zip(order, plan, strict=True))) for order in permutations(names)):
            counts = [
                [[total(own, name) for name in each] for each in ("ab", *rules.get("also_balance", ()))]
                for own in plan
            ]
            even = [own for own in counts if all(min(each) >= rules["min_share"] * sum(each) for each in own)]
            weights = [sum(own[0]) for own in even if sum(own[0])]
            yield len(weights), sum(weights), cuts


MISSED = pytest.mark.xfail(
    raises=evenward.NoPlanError,
    reason="annealing alone finds no plan for these sites and protected districts",
)


@pytest.mark.parametrize("seed", range(20, 100))
def test_the_exhaustive_search_gets_the_optimum_of_random_mixes(seed):
    frame, graph, rules = mixed_case(seed)
    region, plans = evenward.read(frame, id="id", groups="a,b"), list(valid_plans(frame, graph, rules))
    try:
        problem = make_problem(region, rules | {"objective": "count"})
        plan = named_plan(problem, exhaustive.solve(problem, Budget()).labels)
    except (evenward.NoPlanError, evenward.InputError):
        assert not plans
        return
    search_problem(problem)  # It refuses nothing that has a plan.
    verdict = evenward.check(
        region, dict(zip(region.ids, [plan.names[at] for at in plan.labels], strict=True)), **rules
    )
    assert verdict.valid
    assert (verdict.balanced_districts, -verdict.cut_edges) == max((count, -cuts) for count, _, cuts in plans)


# Each mix of rules compiles a loop of its own, so fewer go through the whole search.
@pytest.mark.parametrize("seed", [*range(20), pytest.param(157, marks=MISSED)])
def test_random_mixes_get_the_optimum_and_true_bounds(seed):
    frame, graph, rules = mixed_case(seed)
    region, plans = evenward.read(frame, id="id", groups="a,b"), list(valid_plans(frame, graph, rules))
    # With one step, only the exhaustive search can have found the optimum. Without it, only annealing can.
    tuning, search = (Tuning(exhaustive_units=0), {"gap": 0}) if seed % 2 else (None, {"gap": 0, "steps": 1})
    if not plans:
        with pytest.raises((evenward.NoPlanError, evenward.InputError)):
            tuned.solve(region, tuning, **rules, steps=2000)
        return
    result = tuned.solve(region, tuning, **rules, **search, objective="count")
    best, cover = max((count, -cuts) for count, _, cuts in plans), max(own[1] for own in plans)
    assert (result.balanced_districts, -result.cut_edges) == best
    assert result.count_bound >= best[0] and result.upper_bound >= cover
    again = json.loads(json.dumps(result.rules))
    verdict = evenward.check(region, result.assignment, **again, certificate=result.certificate)
    assert (verdict.faults, verdict.count_bound, verdict.rules) == ([], result.count_bound, result.rules)
    weighed = tuned.solve(region, tuning, **rules, **search)
    assert weighed.covered <= cover <= weighed.upper_bound and (tuning or weighed.covered == cover)


@pytest.mark.parametrize("seed", range(30))
def test_the_checker_accepts_just_the_valid_plans(seed):
    frame, graph, rules = mixed_case(seed, most_districts=2)
    region = evenward.read(frame, id="id", groups="a,b")
    names = [*dict.fromkeys(row[1] for row in rules.get("sites", ())), "1", "2", "3"][: rules["districts"]]
    accepted = []
    for plan in oracle.partitions(list(graph), rules["districts"]):
        if all(nx.is_connected(graph.subgraph(own)) for own in plan):
            orders = (
                {unit: name for name, own in zip(order, plan, strict=True) for unit in own}
                for order in permutations(names)
            )
            verdicts = [
                own for own in (evenward.check(region, each, **rules) for each in orders) if own.valid
            ]
            accepted += [(own.balanced_districts, own.covered, own.cut_edges) for own in verdicts[:1]]
    assert accepted == list(valid_plans(frame, graph, rules))


@pytest.mark.parametrize("seed", range(60))
def test_partial_plans_are_balanced_in_every_election_and_proven(seed):
    rng = random.Random(seed)
    graph = oracle.random_graph(rng, 8)
    graph = oracle.with_counts(
        graph, oracle.random_counts(rng, len(graph), 2, rng.choice(["tiny", "lopsided"]))
    )
    for unit, (c, d) in enumerate(
        oracle.random_counts(rng, len(graph), 2, rng.choice(["tiny", "huge", "decimal"]))
    ):
        graph.nodes[unit].update(c=c if unit else 1, d=d)
    rules = {"min_share": Fraction(rng.choice([1, 3, 4]), 10)} | rng.choice(
        [{}, {}, {"shape": "connected"}, {"max_units": 2}]
    )
    allowed = oracle.districts(graph, **rules)
    for units in list(allowed):
        counts = [sum(Fraction(graph.nodes[unit][name]) for unit in units) for name in "cd"]
        if min(counts) < rules["min_share"] * sum(counts):
            del allowed[units]
    region, best = oracle.region_of(graph), oracle.optimum(graph, **rules)
    method = "annealing" if seed % 4 == 0 else "auto"
    result = evenward.solve(region, **rules, also_balance=[["c", "d"]], gap=0, method=method)
    assert (result.covered, result.status) == (best, "optimal")
    assert all(frozenset(own) in allowed for own in oracle.grouped(result.assignment))
    proof = result.certificate
    assert all(
        weight * proof["scale"] <= sum(proof["prices"].get(str(u), 0) for u in own)
        for own, weight in allowed.items()
    )
    assert evenward.check(region, result.assignment, **result.rules, certificate=proof).faults == []


@cache
def city():
    rng = np.random.default_rng(0)
    x, y = (own.ravel() for own in np.meshgrid(np.arange(18), np.arange(18)))
    lean = (0.2 + 0.6 * x / 17 + rng.normal(0, 0.08, 324)).clip(0, 1)
    later = (lean + 0.25 * (y / 17 - 0.3)).clip(0, 1)
    frame = rectangles(
        rng.integers(2, 5, 18),
        rng.integers(2, 5, 18),
        **{
            name: np.rint(100 * own).astype(int)
            for name, own in zip("abcd", (lean, 1 - lean, later, 1 - later), strict=True)
        },
        people=rng.integers(90, 110, 324),
        minority=np.where(np.hypot(x - 9, y - 8) < 3.3, 85, 8),
        county=x // 6 * 3 + y // 6,
        town=x // 2 * 9 + y // 3,
    )
    return evenward.read(frame, id="id", groups="a,b")


CITY = {"min_share": "45%", "population": "people", "objective": "count", "steps": 1_500_000}


def test_every_rule_at_once_on_a_region_too_large_to_exhaust():
    locked = [18 * y + x for y in range(6) for x in range(6)]
    sites = [
        *((unit, "Locked", 1) for unit in locked),
        (17, "Double", 2),
        (16 + 18 * 8, "Double", 2),
        (306, "East", 2),
    ]
    sites += [(None, "Free", 3), (None, "Small", 1)]
    rules = {
        "sites": sites,
        "also_balance": "c,d",
        "protect": (1, "minority", "people", "60%"),
        "min_polsby_popper": 0.25,
        "keep_together": "county,town",
        "max_splits": "7:16",
    }
    result = evenward.solve(city(), **CITY, **rules)
    assert [unit for unit, name in result.assignment.items() if name == "Locked"] == locked
    assert [(own["district"], own["size"]) for own in result.by_district] == list(
        zip(["Locked", "Double", "East", "Free", "Small"], [1, 2, 2, 3, 1], strict=True)
    )
    assert (result.protected, list(result.by_place)) == ([1], ["county", "town"])
    assert all(own["kept"] and own["limit"] in result.summary() for own in result.by_rule)
    # Its own plan, given back, stays as it is.
    again = evenward.solve(city(), **CITY | {"steps": 1}, **rules, start=result.assignment, max_moved=0)
    assert again.assignment == result.assignment


def test_a_cap_is_chosen_for_each_kind_of_place():
    result = evenward.solve(city(), **CITY | {"steps": 200_000}, districts=5, keep_together="town,county")
    towns, counties = map(int, result.rules["max_splits"].split(":"))
    assert result.splits == result.by_place["town"]["splits"] <= towns < 30
    assert result.by_place["county"]["splits"] <= counties < 9


def test_crowded_sites_reach_past_each_other():
    sites = [(18 * y + x, f"{x}-{y}", 1 + x) for x, y in ((0, 0), (1, 1), (2, 2), (3, 3), (4, 4))]
    result = evenward.solve(city(), **CITY | {"steps": 400_000}, sites=sites)
    assert [result.assignment[unit] for unit, *_ in sites] == [name for _, name, _ in sites]


def test_sizes_are_shared_out_among_islands():
    graph = nx.disjoint_union(nx.grid_2d_graph(6, 10), nx.grid_2d_graph(6, 11))
    region = oracle.region_of(oracle.with_counts(graph, [(1, 1)] * 126))
    # The largest must go to the smaller island, which is not where one would try it first.
    sizes = {"A": 60, "B": 33, "C": 33}
    rules = {"c": 2, "tolerance": "2%", "steps": 100_000}
    result = evenward.solve(region, **rules, sites=[(None, *own) for own in sizes.items()])
    assert {name for unit, name in result.assignment.items() if unit < 60} == {"A"}
    with pytest.raises(evenward.InputError, match="can't fill the region's 2 islands"):
        evenward.solve(region, **rules, sites=[(None, "A", 10), (None, "B", 46), (None, "C", 70)])
    with pytest.raises(evenward.InputError, match="both 0 and 125, but they lie on different islands"):
        evenward.solve(region, **rules, sites={0: "A", 125: "A", 5: "B"})


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"sites": [(0, "A"), (0, "B")]}, "both A and B claim the unit 0"),
        (
            {"sites": dict.fromkeys(range(200), "A"), "districts": 3},
            "gives A have a population of .* at most",
        ),
        ({"sites": {0: "A", 40: "A", 1: "B", 18: "B"}}, "other districts' units lie between them"),
        (
            {"sites": dict.fromkeys(range(9), "A"), "districts": 50, "max_units": 8, "tolerance": "50%"},
            "more than `max_units=`",
        ),
        ({"districts": 6, "protect": (2, "minority", "people", "60%")}, "too few of minority .* fill only 1"),
        (
            {"sites": {0: "A", 1: "B"}, "keep_together": "town", "max_splits": 0},
            "several sites, `max_splits=` must be at least 1",
        ),
        ({"districts": 3, "keep_together": "county,town", "max_splits": "1:2:3"}, "3 caps for 2 kinds"),
        ({"protect": (1, "minority", "people", "60%"), "objective": "weight"}, "is for whole plans"),
    ],
)
def test_what_is_plainly_impossible_is_refused(rules, words):
    with pytest.raises((evenward.InputError, evenward.NoPlanError), match=words):
        evenward.solve(city(), **CITY | rules)


def test_the_rule_in_the_way_is_named():
    with pytest.raises(evenward.NoPlanError, match="loosened: lower `min_polsby_popper=`"):
        evenward.solve(city(), **CITY | {"steps": 300_000}, districts=3, min_polsby_popper=0.8)


def test_the_search_and_the_checker_agree_on_the_line():
    region = evenward.read(rectangles([0.3] * 4, [0.7] * 2, a=1, b=1), id="id", groups="a,b")
    rules = {"c": 2, "districts": 2, "tolerance": 0}
    halves = {unit: unit % 4 // 2 for unit in range(8)}
    rows = {unit: unit // 4 for unit in range(8)}
    score = max(
        min(own["polsby_popper"] for own in evenward.check(region, plan, **rules).by_district)
        for plan in (halves, rows)
    )
    assert score == pytest.approx(4 * math.pi * 0.84 / 3.8**2)
    annealed = Tuning(exhaustive_units=0)
    assert tuned.solve(region, annealed, **rules, min_polsby_popper=score).cut_edges == 4
    with pytest.raises(evenward.NoPlanError):
        tuned.solve(region, annealed, **rules, min_polsby_popper=math.nextafter(score, 1), steps=5000)
    assert not evenward.check(region, rows, **rules, min_polsby_popper=math.nextafter(score, 1)).valid


def test_a_sweep_takes_every_rule(tmp_path):
    rules = {
        "sites": {0: "West", 323: "East"},
        "also_balance": "c,d",
        "protect": (1, "minority", "people", "20%"),
    }
    options = (
        CITY | rules | {"steps": 50_000, "min_polsby_popper": [0.2, 0.5], "keep_together": "county,town"}
    )
    first, again = (evenward.sweep(city(), **options, runs=tmp_path) for _ in range(2))
    assert [own.rules["min_polsby_popper"] for own in first] == [0.2, 0.5]
    assert [own.to_dict() for own in again] == [own.to_dict() for own in first]
    assert [own.assignment[323] for own in again] == ["East"] * 2


@pytest.mark.parametrize("seed", range(6))
def test_the_pooled_bound_of_several_elections_is_near_its_lp(seed):
    rng = np.random.default_rng(seed)
    lean = rng.beta(4, 2.5, 600)
    shares = (lean[:, None] + rng.normal(0, 0.03, 4) + rng.normal(0, 0.05, (600, 4))).clip(0, 1)
    turnout = rng.integers(200, 900, (600, 1)) * rng.uniform(0.3, 3, 4)
    counts = np.rint(np.stack([shares * turnout, (1 - shares) * turnout], axis=2)).astype(int)
    frame = pd.DataFrame(counts.reshape(600, 8), columns=list("abcdefgh"))
    region = evenward.read(frame.assign(id=range(600)), id="id", groups="a,b", adjacency=nx.cycle_graph(600))
    lacking = (0.45 * counts.sum(axis=2, keepdims=True) - counts).reshape(600, 8)
    best = -linprog(-counts[:, 0].sum(axis=1), lacking.T, np.zeros(8), bounds=(0, 1)).fun
    result = evenward.solve(
        region, min_share="45%", also_balance=["c,d", "e,f", "g,h"], shape="connected", steps=1
    )
    assert best - 1 <= result.certified_bound <= best * 1.0001 + 1


def test_a_real_state_passes_the_referee(cli, shared, referee):
    units, theirs = shared / "data/precincts/MD.csv", pd.read_csv(shared / "data/rivals/MD.csv", dtype=str)
    theirs.groupby("District").head(1).assign(Size=1).to_csv("sites.csv", index=False)
    flags = [*real_flags(units), "--population", "TOTAL_POP", "--districts", 8, "--tolerance", "0.02"]
    flags += ["--sites", "sites.csv", "--protect", 2, "BLACK_VAP", "TOTAL_VAP", "0.5"]
    flags += ["--also-balance", "WHITE_VAP,MINORITY_VAP", "--max-cut-edges", 600]
    facts = json.loads(cli("solve", units, *flags, "--steps", 3_000_000, "-o", "plan.csv", "--json")[1])
    judged = referee(units, "plan.csv", *flags)
    assert all(judged[key] == facts[key] for key in ("covered", "balanced_districts", "cut_edges"))


@pytest.mark.parametrize("sites", [None, {0: "2"}])
def test_a_start_keeps_its_districts_on_their_islands(sites):
    graph = nx.disjoint_union(nx.path_graph(130), nx.path_graph(70))
    region = oracle.region_of(oracle.with_counts(graph, [(1, 1)] * 200))
    start = {
        unit: "1" if unit >= 165 else "3" if unit >= 130 else "2" if unit < 65 else "4" for unit in range(200)
    }
    rules = {"c": 2, "districts": 4, "tolerance": "40%", "sites": sites, "steps": 10_000}
    assert evenward.solve(region, **rules, start=start, max_moved=0).moved == 0


@pytest.mark.parametrize("home", [0, None])
def test_rules_from_a_plan_of_very_unequal_districts(home):
    region = oracle.region_of(oracle.with_counts(nx.path_graph(12), [(1, 1)] * 12))
    plan, sites = (
        {unit: max(unit, 9) for unit in range(12)},
        [(None, "A", 1), (home, "Big", 10), (None, "B", 1)],
    )
    assert evenward.solve(region, c=2, sites=sites, rules_from=plan).rules["tolerance"] == "0/1"


def test_a_locked_district_that_grows_is_named():
    region = oracle.region_of(
        oracle.with_counts(nx.path_graph(6), [(2, 0), (2, 0), (0, 2), (2, 0), (0, 2), (1, 1)])
    )
    with pytest.warns(evenward.InputWarning, match="would do for Keep, but the plan adds others"):
        evenward.solve(region, min_share="30%", districts=2, tolerance="40%", sites={0: "Keep", 1: "Keep"})
