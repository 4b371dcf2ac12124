"""Certificates for moves, travel and dissimilarity: no prices at all may prove a false bound."""

import random

import pytest
from zone_oracle import random_town

import evenward

pytestmark = pytest.mark.filterwarnings("ignore::evenward.InputWarning")

NAMES = ["moved", "travel", "dissimilarity"]


def checked(town, bounds, plan=None, **more):
    certificate = {"format": 1, "scale": 1, "prices": {}, "bounds": bounds}
    keywords = town.keywords | {"objective": NAMES, "certificate": certificate} | more
    return evenward.check(town.region, plan or next(filter(town.measures, town.plans())), **keywords)


def random_prices(town, name, rng):
    size = 10 ** rng.choice([1, 2, 3, 25])
    prices = {
        "scale": size,
        "seats": [{site: rng.randint(-size, 3 * size) for site in town.site} for _ in town.headcounts],
        "leans": {site: rng.randint(-size, size) for site in town.site if name == "dissimilarity"},
        "moved": rng.randint(0, size) * ("max_moved" in town.rules),
        "travel": rng.randint(0, size // 10) * ("max_mean_travel" in town.rules),
    }
    separators = [
        {
            "district": rng.choice(list(town.site)),
            "price": rng.randint(0, 90 * size),
            "units": list(map(str, units)),
        }
        for units in (rng.sample(list(town.graph), rng.randint(1, 3)) for _ in range(rng.randint(0, 2)))
    ]
    return prices | {"separators": separators}


@pytest.mark.parametrize("seed", range(20))
def test_random_prices_are_refused_or_prove_a_true_bound(seed):
    town, rng = random_town(seed), random.Random(seed)
    plan = next(filter(town.measures, town.plans()), None)
    for name in NAMES * 5 if plan else ():
        verdict = checked(town, {name: random_prices(town, name, rng)}, plan, objective=name)
        [row] = verdict.objectives
        if verdict.valid:
            assert row["bound"] <= float(min(found[name] for found in town.valid))
        else:
            assert row["bound"] is None and "needs a way out" in verdict.faults[0]


@pytest.mark.parametrize(
    ("name", "prices", "words"),
    [
        ("dissimilarity", {"leans": {"Ash": 11}}, "leans is too large"),
        ("moved", {"leans": {"Ash": 1}}, "leans is too large"),
        ("travel", {"moved": 1}, "`max_moved=` that these rules lack"),
        ("moved", {"travel": 1}, "`max_mean_travel=` that these rules lack"),
        ("moved", {"seats": [{}, {"Ash": 1}]}, "`also_population=` that these rules lack"),
        ("moved", {"seats": [{"Yew": 1}]}, "districts that these rules lack (Yew)"),
        ("moved", {"separators": [{"district": "Ash", "price": -1, "units": ["1"]}]}, "below 0"),
        ("moved", {"separators": [{"district": "Ash", "price": 1, "units": ["x"]}]}, "another region"),
        ("moved", {"separators": [{"district": "Ash", "price": 1, "units": []}]}, "not made of whole prices"),
        ("moved", {"seats": [{"Ash": 0.5}]}, "not made of whole prices"),
        ("moved", {"scale": 0}, "not made of whole prices"),
    ],
)
def test_prices_that_prove_nothing_are_a_fault(name, prices, words):
    verdict = checked(random_town(0, rules=[]), {name: {"scale": 10} | prices})
    assert words in "".join(verdict.faults) and all(row["bound"] is None for row in verdict.objectives)


def test_a_separator_may_not_enclose_the_site_or_start_from_an_island_at_home():
    town = next(
        town for seed in range(99) if (town := random_town(seed, ["keep_islands"])).may_stay and town.valid
    )
    island = min(town.may_stay)
    zone, other = town.today[island], next(unit for unit in town.graph if unit not in town.site.values())
    for units in ([island], [other, town.site[zone]]):
        separators = [{"district": zone, "price": 1, "units": list(map(str, units))}]
        assert "needs a way out" in checked(town, {"moved": {"scale": 1, "separators": separators}}).faults[0]


def test_a_vast_bound_under_rules_that_no_plan_keeps_is_no_crash():
    town = random_town(0, rules=[])
    prices = {"scale": 1, "seats": [dict.fromkeys(town.site, 10**400)]}
    assert not checked(town, {"moved": prices}, max_load="10%").valid
