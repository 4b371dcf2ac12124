"""The app's searches, edits and downloads, with the real solver."""

import csv
import io
import json
import os
import signal
import subprocess
import sys
import tomllib
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from serving import districts_of

from evenward.app import form
from evenward.app.downloads import DOWNLOADS
from evenward.model.keywords import SolveKeywords
from evenward.model.objectives import OBJECTIVES
from evenward.model.options import options_of


def units_in(state, district):
    return {unit for unit, name in enumerate(districts_of(state)) if name == district}


def loads(app, state):
    """Add up each zone's pupils from the input's own file."""
    features = json.loads((app.folder / "inputs/example-town.geojson").read_text())["features"]
    totals = {}
    for feature, name in zip(features, districts_of(state), strict=True):
        totals[name] = totals.get(name, 0) + feature["properties"]["pupils"]
    return totals


def fits(app, state):
    capacities = dict(state["scenario"]["sites"])
    return all(pupils <= float(capacities.get(name, -1)) for name, pupils in loads(app, state).items())


def test_the_form_has_every_option_and_objective_and_any_new_one(monkeypatch):
    options, fields = options_of(SolveKeywords), form.form_fields()
    assert options.keys() - fields.keys() == {"scheduler", "overlay"}
    assert set(fields["objective"].choices) == set(OBJECTIVES)
    added = {"max_buses": replace(options["max_splits"], help="the most buses")}
    monkeypatch.setattr(form, "options_of", lambda _: options | added)
    field = form.form_fields.__wrapped__()["max_buses"]
    assert (field.title, field.hint) == ("Max buses", "the most buses")


def test_the_config_repeats_the_search_on_the_command_line(town_app, tmp_path):
    assert not fits(town_app, town_app.state()) and not town_app.state()["plan"]["valid"]
    found = town_app.searched("find")
    assert found["plan"]["valid"] and fits(town_app, found)
    zipfile.ZipFile(io.BytesIO(town_app.download("job"))).extractall(tmp_path / "elsewhere")
    words = [sys.executable, "-m", "evenward", "solve", "--config", "job.toml", "-o", "plan.csv"]
    subprocess.run(words, cwd=tmp_path / "elsewhere", check=True, capture_output=True)
    assert (tmp_path / "elsewhere/plan.csv").read_bytes() == town_app.download("csv")
    town_app.act("set", options={"max_load": "105%"})
    assert tomllib.loads(town_app.download("toml").decode())["max_load"] == "105%"


def test_every_download_is_made_and_has_the_plan_on_the_screen(town_app):
    town_app.searched("find")
    shown = town_app.act("paint", units=list(range(5)), district="Elm", pin=False)
    files = {kind: town_app.download(kind) for kind in DOWNLOADS}
    assert [row[1] for row in csv.reader(io.StringIO(files["csv"].decode()))][1:] == districts_of(shown)
    assert json.loads(files["json"])["faults"] == shown["plan"]["faults"] != []
    assert files["pdf"].startswith(b"%PDF") and files["xlsx"].startswith(b"PK") and all(files.values())


@pytest.mark.parametrize("mode", ["find", "repair", "improve"])
def test_a_search_keeps_pins_and_locks(town_app, mode):
    today, found = town_app.state(), town_app.searched("find")
    moved = [unit for unit in units_in(today, "Larch") if districts_of(found)[unit] != "Larch"]
    # Pin the unit that gives way most readily, and lock a zone that the search would change.
    town_app.act("back-to-today")
    town_app.act("pin", units=moved[:1], pinned=True)
    assert units_in(found, "Alder") != units_in(today, "Alder")
    town_app.act("lock", district="Alder", locked=True)
    after = town_app.searched(mode)
    assert after["plan"]["valid"] and fits(town_app, after), after["scenario"]["remarks"]
    assert units_in(after, "Alder") == units_in(today, "Alder") and moved[0] in units_in(after, "Larch")


def test_a_bound_goes_when_the_rules_no_longer_support_it(town_app):
    assert "no plan moves fewer" in town_app.searched("find")["plan"]["headline"]
    assert "no plan" not in town_app.act("set", options={"max_load": "120%"})["plan"]["headline"]
    assert "no plan moves fewer" in town_app.act("undo")["plan"]["headline"]


def test_schools_close_open_and_change_size(town_app):
    for name in ("Birch", "Elm", "Hazel"):
        town_app.act("resize", district=name, size="5,000")
    assert not town_app.act("close", district="Maple")["plan"]["valid"]
    closed = town_app.searched("find")
    assert closed["plan"]["valid"] and fits(town_app, closed) and not units_in(closed, "Maple")
    unit = min(units_in(closed, "Larch"))
    [choice] = town_app.act("open", name="Oak", unit=unit, size="900")["scenario"]["error"]["choices"]
    town_app.act("set", options=choice["options"])  # The travel table has no column for the new school.
    opened = town_app.searched("find")
    assert opened["plan"]["valid"] and fits(town_app, opened) and unit in units_in(opened, "Oak")


def test_no_plan_names_the_rule_to_loosen(town_app):
    before = districts_of(town_app.act("set", options={"max_load": "50%"}))
    after = town_app.searched("find")
    parts = after["scenario"]["remarks"]["error"]["parts"]
    assert "max_load" in [part["option"] for part in parts if isinstance(part, dict)]
    assert districts_of(after) == before


def workers_of(app):
    if not Path("/proc/self/task").exists():
        pytest.skip("a process's children are found in Linux's /proc")
    lists = Path(f"/proc/{app.process.pid}/task").glob("*/children")
    return [int(child) for listed in lists for child in listed.read_text().split()]


@pytest.mark.parametrize(("crashes", "word"), [(False, "stopped"), (True, "unexpectedly")])
def test_a_search_that_is_stopped_or_crashes_keeps_its_best_plan(town_app, crashes, word):
    town_app.act("set", options={"steps": None, "time_limit": "600", "objective": ["cut-edges"]})
    town_app.act("search", mode="find")
    town_app.wait_until(lambda search: search["found"] and "Best so far" in search["standing"])
    assert town_app.attempt("undo")[0] == 400
    if crashes:
        os.kill(*workers_of(town_app), signal.SIGKILL)
    else:
        town_app.call("stop", b"")
    town_app.wait_until(lambda search: not search)
    state = town_app.state()
    assert word in state["scenario"]["note"] and state["plan"]["valid"] and fits(town_app, state)


def strip(app, today, **files):
    """Give the app a row of units with ten people each, and this plan of today."""
    units = range(len(today))
    edges = {f"u{at}": [f"u{other}" for other in (at - 1, at + 1) if other in units] for at in units}
    files |= {
        "units": "id,people\n" + "".join(f"u{at},10\n" for at in units),
        "adjacency": json.dumps(edges),
        "start": "id,District\n" + "".join(f"u{at},{name}\n" for at, name in enumerate(today)),
    }
    for role, text in files.items():
        assert app.upload(f"{role}.{'json' if role == 'adjacency' else 'csv'}", text.encode(), role)[0] == 200


def test_a_pin_holds_where_districts_have_names_and_no_sites(app):
    strip(app, ["West"] * 3 + ["Middle"] * 3 + ["East"] * 3)
    app.act("ask", question="compact")
    app.act("set", options={"start": "", "steps": "20000", "time_limit": None})
    for at, name in enumerate(["West"] * 3 + ["Middle"] * 3 + ["East"] * 3):
        app.act("paint", units=[at], district=name, pin=False)
    app.act("paint", units=[0], district="East", pin=True)
    found = districts_of(app.searched("find"))
    assert found[:3] == ["East"] * 3 and set(found) == {"West", "Middle", "East"}


def test_a_search_from_an_edited_plan_claims_no_proof_for_the_rules(app):
    costs = zip((1, 1, 5, 5, 5, 1), (5, 5, 1, 1, 1, 5), strict=True)
    travel = "id,A,B\n" + "".join(f"u{at},{a},{b}\n" for at, (a, b) in enumerate(costs))
    strip(app, "AABBBA", sites="id,District,Size\nu0,A,60\nu3,B,60\n", travel=travel)
    app.act("ask", question="trips")
    app.act("paint", units=[5], district="B", pin=False)
    app.act("paint", units=[2], district="A", pin=False)
    improved = app.searched("improve")
    assert districts_of(improved) == list("AABBBB") and "proved" not in improved["scenario"]["note"]
    found = app.searched("find")
    assert districts_of(found) == list("AABBBA") and "proved" in found["scenario"]["note"]
    app.upload("travel.csv", travel.replace("u5,1,5", "u5,9,1").encode())
    assert app.state()["scenario"]["note"] == ""


def test_a_question_of_stars_keeps_a_whole_plans_rules_for_later(app):
    before = app.act("example", name="city")["scenario"]["options"]
    assert not app.act("ask", question="stars")["scenario"]["isWhole"]
    app.act("lock", district="1", locked=True)
    found = app.searched("find")
    assert (
        found["plan"]["valid"] and "locks" not in found["scenario"]["note"] and not found["scenario"]["locks"]
    )
    assert app.act("ask", question="competitive")["scenario"]["options"] == before


def test_reverting_a_school_gives_its_units_back(town_app):
    today = districts_of(town_app.state())
    assert "pupils of Maple have no school" in town_app.act("close", district="Maple")["plan"]["headline"]
    town_app.act("paint", units=sorted(units_in(town_app.state(), "Maple")), district="Elm", pin=True)
    assert districts_of(town_app.act("restore", district="Maple")) == today
    town_app.act("open", name="Oak", unit=0, size="100")
    assert districts_of(town_app.act("restore", district="Oak")) == today


def test_each_scenario_has_its_own_groups_and_its_config_names_them(town_app, tmp_path):
    def dissimilarity(number):
        return json.loads(town_app.download("json", number))["dissimilarity"]

    town_app.act("set", options={"groups": ["orange", "purple"]})
    town_app.act("copy", name="Green")
    town_app.act("set", 2, options={"groups": ["green", "purple"]})
    assert town_app.state()["scenario"]["options"]["groups"] == ["orange", "purple"]
    assert dissimilarity(1) != dissimilarity(2)
    zipfile.ZipFile(io.BytesIO(town_app.download("job", 2))).extractall(tmp_path / "elsewhere")
    words = [sys.executable, "-m", "evenward", "check", "--config", "job.toml", "--json"]
    files = ["inputs/example-town.geojson", "inputs/example-zones.csv"]
    checked = subprocess.run([*words, *files], cwd=tmp_path / "elsewhere", capture_output=True)
    assert json.loads(checked.stdout)["dissimilarity"] == dissimilarity(2)
    town_app.act("undo", 2)
    assert dissimilarity(2) == dissimilarity(1)


def test_a_table_with_a_row_for_each_group_is_read_once_they_are_named(app):
    rows = "".join(f"u{at},{party},{at + 1}\n" for at in range(4) for party in ("red", "blue"))
    app.upload("votes.csv", f"id,party,votes\n{rows}".encode())
    assert app.act("set", options={"complete": True})["data"]["error"]
    assert app.act("set", options={"groups": ["red", "blue"]})["data"]["found"]["units"] == 4
    assert app.act("ask", question="stars")["data"]["reading"]["groups"] == ["red", "blue"]
    assert app.searched("find")["plan"]["valid"]


def test_a_repair_keeps_the_limits_on_the_change_from_today(app):
    strip(app, "AAAABBBB")
    app.act("ask", question="change")
    app.act("set", options={"tolerance": "60%", "min_transfer": "20", "steps": "20000", "time_limit": None})
    assert not app.act("paint", units=[4], district="A", pin=True)["plan"]["valid"]
    repaired = app.searched("repair")
    assert repaired["plan"]["valid"] and districts_of(repaired) == list("AAAAAABB")
    assert "began again from today" in repaired["scenario"]["note"]


def test_a_proposal_opens_as_a_scenario_under_the_same_rules(app):
    strip(
        app, "AAAABB", plan="id,District\n" + "".join(f"u{at},{name}\n" for at, name in enumerate("AAABBB"))
    )
    assert not app.act("ask", question="change")["plan"]["valid"]
    opened = app.act("open-plan", name="plan.csv")
    assert (opened["number"], opened["plan"]["valid"], districts_of(opened)) == (2, True, list("AAABBB"))
    assert districts_of(app.state()) == list("AAAABB")
    assert app.attempt("open-plan", name="../project.json")[0] == 400


def test_a_proposal_is_neither_guessed_at_nor_mended(app):
    rows = "".join(
        f"u{at},{old},{new}\n" for at, (old, new) in enumerate(zip("AAAABB", "AAABBB", strict=True))
    )
    strip(app, "AAAABB", plan=f"id,current,proposed\n{rows}")
    app.act("ask", question="change")
    app.act("set", options={"plan_column": "District"})
    choices = {
        choice["text"]: choice["options"]
        for choice in app.attempt("open-plan", name="plan.csv")[1]["choices"]
    }
    assert districts_of(app.act("open-plan", **choices["proposed"]["open-plan"])) == list("AAABBB")
    app.upload("plan.csv", b"id,District\nu0,A\nu1,A\nu2,A\nu3,B\nu4,B\nu5,B\n`complete=True`,B\n")
    code, refusal = app.attempt("open-plan", name="plan.csv")
    assert code == 400 and "complete=True" in refusal["parts"][0] and not refusal["choices"]


def test_the_config_stays_the_last_searchs_until_its_rules_or_files_change(app):
    strip(app, "AAAAAABB")
    app.act("ask", question="compact")
    app.act("set", options={"tolerance": "30%", "steps": "20000", "time_limit": None})
    app.searched("repair")
    repair = app.download("toml")
    app.upload("other.csv", b"id,District\nu0,A\n", "plan")
    assert app.act("paint", units=[4], district="B", pin=True)["scenario"]["isAsSearched"]
    assert app.download("toml") == repair
    assert not app.act("set", options={"tolerance": "40%"})["scenario"]["isAsSearched"]
    assert tomllib.loads(app.download("toml").decode())["objective"] == ["cut-edges"]


def test_groups_that_the_files_are_read_with_are_the_ones_shown(town_app):
    town_app.act("set", options={"groups": ["orange", "purple"]})
    town_app.act("role", name="example-town.geojson", role="")
    town_app.act("set", options={"groups": ["green", "purple"]})
    state = town_app.act("role", name="example-town.geojson", role="units")
    assert (state["data"]["reading"] | state["scenario"]["options"])["groups"] == ["green", "purple"]
    assert town_app.act("set", options={"groups": ["green"]})["scenario"]["options"]["groups"] == [
        "orange",
        "purple",
    ]


def test_a_repair_that_fails_changes_nothing_and_points_at_the_pins(app):
    strip(app, "AAAABBBB")
    app.act("ask", question="change")
    app.act(
        "set",
        options={
            "tolerance": "30%",
            "min_transfer": "20",
            "max_moved": "50%",
            "steps": "20000",
            "time_limit": None,
        },
    )
    before = districts_of(app.act("paint", units=[4], district="A", pin=True))
    after = app.searched("repair")
    assert districts_of(after) == before and "1 pinned unit" in str(after["scenario"]["remarks"]["error"])


def test_groups_are_not_guessed_among_many_counts(town_app):
    scenario = town_app.act("ask", question="mixing")["scenario"]
    assert "groups" not in scenario["options"] and "'option': 'groups'" in str(scenario["error"])


def test_a_search_with_a_lock_gives_the_other_districts_their_nearest_names(app):
    strip(app, drawn := "DDAAFFCCEEBB")
    app.act("ask", question="compact")
    app.act("set", options={"start": "", "steps": "20000", "time_limit": None})
    for at in range(0, len(drawn), 2):
        app.act("paint", units=[at, at + 1], district=drawn[at], pin=False)
    app.act("lock", district="A", locked=True)
    assert districts_of(app.searched("find")) == list(drawn)


def test_a_plan_that_is_only_renumbered_or_lacks_a_district_says_so(app):
    strip(
        app, ["Ward 1"] * 2 + ["Ward 2"] * 2, plan="id,District\nu0,Ward 2\nu1,Ward 2\nu2,Ward 1\nu3,Ward 1\n"
    )
    app.act("ask", question="compact")
    measures = {
        one["title"]: one["value"] for one in app.act("open-plan", name="plan.csv")["plan"]["measures"]
    }
    assert (measures["People moved"], measures["People moved, apart from renumbering"]) == (
        "100.00%",
        "0.00%",
    )
    plan = app.act("set", options={"districts": "3"})["plan"]
    assert (
        plan["headline"] == "This plan has 2 districts, and the rules ask for 3."
        and plan["names"][2] == "Ward 3"
    )


def test_a_download_tells_of_changed_capacities_and_of_locks(town_app):
    town_app.act("resize", district="Cedar", size="4,000")
    town_app.act("resize", district="Alder", size="2250")
    town_app.act("lock", district="Elm", locked=True)
    page = town_app.download("html").decode()
    assert "Alder is changed" not in page
    assert "Cedar is changed from 3,300 to 4,000" in page and "the locked zone Elm" in page


def test_a_comparison_says_where_trips_are_measured_in_different_ways(town_app):
    [question] = town_app.act("set", options={"label": None})["scenario"]["warnings"]
    assert not town_app.act("set", options=question["choices"][1]["options"])["scenario"]["warnings"]
    town_app.act("copy", name="As the crow flies")
    town_app.act("set", 2, options={"travel": ""})
    row = town_app.call("comparison", scenario=1, of="1,2")[1]["rows"][0]
    assert [cell["value"] for cell in row["cells"]] == ["example-travel.csv", "Straight lines"]


@pytest.mark.parametrize("pins", [[], [0]])
def test_a_search_names_each_district_once_in_the_manner_of_today(app, pins):
    strip(app, ["01"] * 3 + ["02"] * 3)
    app.act("ask", question="compact")
    app.act("set", options={"districts": "3", "steps": "20000", "time_limit": None})
    for district, units in {"1": [0, 1], "2": [2, 3], "3": [4, 5]}.items():
        app.act("paint", units=units, district=district, pin=False)
    app.act("pin", units=pins, pinned=True)
    assert sorted(map(int, set(districts_of(app.searched("find"))))) == [1, 2, 3]


def test_a_new_school_with_no_pupils_is_pointed_out(app):
    strip(app, "AABB", sites="id,District,Size\nu0,A,30\nu3,B,30\n")
    app.upload("units.csv", b"id,people\nu0,10\nu1,0\nu2,10\nu3,10\n")
    app.act("ask", question="crowding")
    assert "go to Oak yet" in app.act("open", name="Oak", unit=1, size="10")["plan"]["lines"][0]
    assert "go to Oak yet" not in str(app.act("paint", units=[2], district="Oak", pin=False)["plan"]["lines"])
