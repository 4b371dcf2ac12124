"""The page, in a browser."""

import os
from pathlib import Path

import pytest
from browsing import colour_at, opened, unit_at
from playwright.sync_api import expect
from samples import (
    HOSTILE,
    SCHOOLS,
    checked,
    checked_zones,
    crowded_town,
    hostile_result,
    school_rules,
    school_town,
)

import evenward

pytestmark = pytest.mark.usefixtures("cli")


def test_the_page_pans_zooms_hovers_and_sorts(browser):
    result = hostile_result()
    result.write("map.html", command=HOSTILE)
    page, trouble = opened(browser, "map.html")
    expect(page.locator("h1")).to_contain_text("62,000 of 62,000")
    expect(page.locator("#command")).to_have_text(HOSTILE)
    assert [unit_at(page, 0.5, 0.3), unit_at(page, 0.8, 0.7), unit_at(page, 0.003, 0.5)] == [
        f"{HOSTILE}1",
        f"{HOSTILE}5",
        None,
    ]

    unit_at(page, 0.5, 0.3)
    page.mouse.wheel(0, -700)
    expect(page.locator("#tip")).to_be_hidden()
    assert unit_at(page, 0.7, 0.7) == f"{HOSTILE}1"
    page.locator("#reset").click()
    page.locator("#closer").click()
    unit_at(page, 0.1, 0.3)
    page.mouse.down()
    unit_at(page, 0.5, 0.3)
    page.mouse.up()
    assert unit_at(page, 0.51, 0.3) == f"{HOSTILE}0"

    page.get_by_role("radio", name="Groups", exact=True).check()
    weights = sorted(row["weight"] for row in result.by_district)
    for wanted in (weights, weights[::-1]):
        page.get_by_role("button", name="Total count").click()
        column = page.locator("#districts th").all_text_contents().index("Total count") + 1
        shown = page.locator(f"#districts tbody td:nth-child({column})").all_inner_texts()
        assert shown == [f"{weight:,}" for weight in wanted]
    assert len(set(weights)) > 1
    assert (page.evaluate("window.hacked"), trouble) == (None, [])


@pytest.mark.filterwarnings("ignore::evenward.InputWarning")
def test_the_page_of_ten_thousand_blocks(browser, shared):
    region = evenward.read(shared / "data/polygons/Denver_blocks.zip", groups="NH_WHITE20,HISP20")
    evenward.solve(region, min_share="30%", gap="1%").write("map.html")
    assert os.path.getsize("map.html") < 5_000_000
    page, trouble = opened(browser, "map.html")
    assert unit_at(page, 0.3, 0.65) in region.ids
    page.locator("#more").click()
    assert (page.locator("#districts tbody tr").count(), trouble) == (1000, [])


def lit(page):
    """The lit rows' names, and the lit dots' titles."""
    dots = [own.partition(":")[0] for own in page.locator(".dot.lit title").all_text_contents()]
    return page.locator("tr.lit td:first-child").all_inner_texts(), dots


def test_the_views_switch(browser):
    town = crowded_town()
    town.loc[[18, 19], "red"], town.loc[[0, 1, 2, 36, 37, 38], "blue"] = 4, 2  # District 1 stays even.
    checked(town).write("map.html")
    page, trouble = opened(browser, "map.html")
    seen = {}
    for view in ("District’s share", "Unit’s share", "District"):
        page.get_by_role("radio", name=view, exact=True).check()
        seen[view] = colour_at(page, 0.12, 0.86)[:3]
        assert page.locator("#legend .ramp").is_visible() == (view != "District")
    assert len(set(map(tuple, seen.values()))) == 3
    assert min(seen["District’s share"]) > 225 and seen["Unit’s share"][0] > seen["Unit’s share"][2] + 100
    assert (page.locator("#views input").count(), page.locator(".inset").count() > 0, trouble) == (
        3,
        True,
        [],
    )


def test_a_district_is_lit_in_the_map_the_plot_and_the_table(browser):
    checked(crowded_town(), also_balance="later,blue").write("map.html")
    page, trouble = opened(browser, "map.html")

    def unveiled(across, down):
        return colour_at(page, across, down, layer=1)[3] == 0

    unit_at(page, 0.12, 0.86)
    assert (lit(page), unveiled(0.12, 0.86), unveiled(0.85, 0.1)) == ((["1"], ["1"] * 2), True, False)
    page.locator("#districts tbody tr").last.hover()
    assert (lit(page)[0], unveiled(0.12, 0.86), unveiled(0.85, 0.1)) == (["36"], False, True)
    page.locator('.dot[data-key="6"]').last.click()
    page.locator("h1").hover()
    assert lit(page) == (["7"], ["7"] * 2)
    page.keyboard.press("Escape")
    assert lit(page) == ([], [])
    page.locator("#districts tbody tr").first.focus()
    page.keyboard.press("ArrowDown")
    assert lit(page)[0] == ["2"]
    page.keyboard.press("Enter")
    assert (unit_at(page, 0.5, 0.5), trouble) == ("22", [])


@pytest.mark.parametrize("width", [1440, 390])
def test_two_plans_pan_together_and_show_who_moved(browser, width):
    this = {unit: HOSTILE if unit % 18 < 9 else "East" for unit in range(324)}
    other = {unit: f"<b>{unit % 18 < 3}" for unit in range(324)}
    checked(crowded_town(), this, compare=other).write("map.html")
    page, trouble = opened(browser, "map.html", width)
    expect(page.locator("header")).to_contain_text(
        "The compared plan has 1 of 2 balanced, and breaks these rules"
    )
    assert page.locator("#measures tr", has_text="Cut edges").locator("td").all_inner_texts()[:2] == [
        "18",
        "18",
    ]
    assert page.evaluate("document.documentElement.scrollWidth") == width
    if width > 1000:
        assert page.locator("#legend").evaluate("own => own.getBoundingClientRect().bottom") < 800
    page.get_by_role("radio", name="Who moved").check()
    for plan in (0, 1):
        red, green, *_ = colour_at(page, 0.42, 0.2, plan)
        assert red > green + 50 and len(set(colour_at(page, 0.7, 0.2, plan)[:3])) == 1

    def under(plan):
        page.locator(".frame.main").nth(plan).scroll_into_view_if_needed()
        return unit_at(page, 0.35, 0.35, plan)

    before = under(1)
    page.locator(".frame.main").first.focus()
    for key in ("+", "+", "ArrowRight", "ArrowRight", "ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    assert under(0) == under(1) not in (before, None)
    assert page.pdf().startswith(b"%PDF")
    assert (page.evaluate("window.hacked"), page.locator("b").count(), trouble) == (None, 0, [])


@pytest.mark.parametrize("groups", [None, "red,blue"])
def test_without_a_share_nothing_speaks_of_balance(browser, groups):
    region = evenward.read(crowded_town(), id="id", groups=groups)
    halves, thirds = ({unit: 1 + unit * parts // 324 for unit in range(324)} for parts in (2, 3))
    rules = {"population": "later", "districts": 2, "start": halves, "objective": "moved"}
    result = evenward.solve(region, **rules, compare=thirds, steps=20_000)
    facts = result.to_dict()
    of_balance = ("covered", "balanced_districts", "upper_bound", "certified_bound", "count_bound")
    assert [facts[key] for key in of_balance] == [None] * 5 and facts["by_district"][0]["balanced"] is None
    for name in ("map.html", "map.svg"):
        result.write(name)
    page, trouble = opened(browser, "map.html")
    assert unit_at(page, 0.2, 0.2) and not trouble
    assert page.locator("#views input").count() == (4 if groups else 2)
    shown = [
        page.locator("body").inner_text(),
        result.summary(),
        Path("map.svg").read_text(),
        *result.to_frame(),
    ]
    assert all("of the people moved" in text for text in shown[:3]) and "alanc" not in " ".join(shown)


@pytest.mark.filterwarnings("ignore::evenward.InputWarning")
@pytest.mark.parametrize("width", [1440, 390])
def test_zones_are_coloured_by_load_and_by_trip(browser, width):
    names = {name: name + HOSTILE[:48] for name in SCHOOLS}
    today = {unit: names[name] for unit, name in school_town()[1].items()}
    plan = today | {unit: names["Oak"] for unit, name in today.items() if name == names["Fir"]}
    rules = school_rules((200, 200, 200, 200, None, 280), names.values())
    checked_zones(plan, **rules, start=today).write("map.html")
    page, trouble = opened(browser, "map.html", width)
    expect(page.locator("h1")).to_contain_text("1 of 5 schools is over capacity, by 40 pupils.")
    views = {"How full": "Over 110%", "Who moves": "Changes school", "Change in trip": "Longer by over"}
    for view, label in views.items():
        page.get_by_role("radio", name=view, exact=True).check()
        swatch = page.locator("#legend span:visible", has_text=label).locator("i")
        expect(swatch).to_have_css("background-color", "rgb({}, {}, {})".format(*colour_at(page, 0.38, 0.3)))
    page.locator(".frame.main").scroll_into_view_if_needed()
    unit_at(page, 0.38, 0.3)
    expect(page.locator("#tip")).to_contain_text(f"Moves from {names['Fir']}\nTrip: 420, was 120")
    assert page.locator("#loads .lit.marked").inner_text().split()[-1] == "114.3%"
    assert page.locator("#transfers td").all_inner_texts() == [names["Fir"], names["Oak"], "160"]
    page.locator("#districts tbody tr", has_text="(closed)").dblclick()
    assert page.evaluate("document.documentElement.scrollWidth") == width
    assert (page.evaluate("window.hacked"), trouble) == (None, [])
