"""The two made-up examples."""

from dataclasses import replace

from evenward.app.folder import Folder, Project
from evenward.app.scenario import Scenario
from evenward.io.outputs.atomic import together, write_json, write_text
from evenward.io.outputs.spreadsheets import csv_text
from evenward.synthetic.regions import city_features, split_line_plan
from evenward.synthetic.school_town import school_town

EXAMPLES = {"city": "A city’s wards", "town": "A town’s schools"}


def write_example(folder: Folder, name: str) -> tuple[Project, Scenario]:
    """Write an example's inputs. Return its project, and a scenario that asks its usual question."""
    folder.made("inputs")
    with together():
        project, scenario = _city(folder) if name == "city" else _town(folder)
    return project, replace(scenario, options=scenario.options | {"time_limit": "10"})


def _city(folder: Folder) -> tuple[Project, Scenario]:
    city, parties = city_features(1600, seed=0), ["orange", "purple"]
    write_json(folder.input("example-city.geojson"), city)
    write_text(
        folder.input("example-wards.csv"), csv_text([("id", "District"), *split_line_plan(city, 10).items()])
    )
    options = {
        "objective": ["count"],
        "groups": parties,
        "min_share": "45%",
        "districts": "10",
        "population": "people",
        "election": [parties],
        "keep_together": ["county"],
        "label": ["orange=Orange", "purple=Purple"],
    }
    files = {"example-city.geojson": "units", "example-wards.csv": "start"}
    return Project(files), Scenario("New wards", "competitive", options)


def _town(folder: Folder) -> tuple[Project, Scenario]:
    units, layers, tables = school_town(city_features(400, seed=0, schools=True), 0)
    write_json(folder.input("example-town.geojson"), units)
    write_json(folder.input("example-schools.geojson"), layers["schools"])
    write_text(folder.input("example-zones.csv"), csv_text(tables["today"]))
    write_text(folder.input("example-travel.csv"), csv_text(tables["travel"]))
    options = {
        "objective": ["moved"],
        "population": "pupils",
        "max_load": "100%",
        "keep_islands": True,
        "label": ["travel=minutes"],
    }
    files = {
        "example-town.geojson": "units",
        "example-zones.csv": "start",
        "example-schools.geojson": "sites",
        "example-travel.csv": "travel",
    }
    return Project(files), Scenario("Relief", "crowding", options)
