"""A job is saved, moved, edited and run again; and a result says how it was made."""

import hashlib
import json
import shutil
import tomllib
from inspect import signature
from pathlib import Path

import pytest
import samples

import evenward
from evenward.io.jobs.keys import INPUT_KEYS

WHOLE = [*samples.FLAGS, "--districts", 2, "--tolerance", "40%", "--objective", "count", "--steps", 2000]


@pytest.fixture
def saved(cli):
    """A job in the folder `here`, with its files given by absolute paths."""
    samples.write()
    Path("here").mkdir()
    for name in ("units.csv", "edges.csv"):
        Path(name).rename(Path("here", name))
    words = [Path("here/edges.csv").resolve() if word == "edges.csv" else word for word in WHOLE]
    outputs = ["-o", "here/plan.csv", "-o", "here/result.json", "-o", "here/page.html"]
    assert (
        cli("solve", Path("here/units.csv").resolve(), *words, *outputs, "--save-config", "here/job.toml")[0]
        == 0
    )
    return Path("here")


def test_a_result_records_its_job_and_no_absolute_path(saved):
    result = json.loads((saved / "result.json").read_text())
    digest = hashlib.sha256((saved / "units.csv").read_bytes()).hexdigest()
    assert {"keyword": "units", "name": "units.csv", "sha256": digest} in result["inputs"]
    assert result["job"] == tomllib.loads((saved / "job.toml").read_text())
    assert result["job"]["adjacency"] == "edges.csv" and "time_limit" not in result["job"]
    assert result["version"] == evenward.__version__ and len(result["date"]) == 10
    assert not [path for path in saved.iterdir() if str(Path.cwd()) in path.read_text()]


@pytest.mark.parametrize("config", ["job.toml", "result.json"])
def test_a_moved_job_gives_the_same_plan_from_another_folder(cli, saved, config):
    there = Path(shutil.move(saved, "there"))
    code, _, warnings = cli("solve", "--config", there / config, "-o", "again.csv")
    assert (code, warnings.count("changed")) == (0, 0)
    assert Path("again.csv").read_bytes() == (there / "plan.csv").read_bytes()
    assert cli("check", "--config", there / config, "again.csv")[0] == 0
    assert (
        cli("check", there / "units.csv", "--config", there / config, "again.csv", "--districts", 3)[0] == 1
    )
    region = evenward.read(config=there / config)
    assert evenward.solve(region, config=there / config, districts=1).districts == 1


def test_a_flag_wins_even_under_another_name_and_a_sweep_takes_lists(cli, saved):
    facts = json.loads(cli("solve", "--config", saved / "job.toml", "-c", 4, "--json")[1])
    assert facts["rules"]["min_share"] == "1/4" and "min_share" not in facts["job"]
    assert (
        cli("sweep", "--config", saved / "job.toml", "--districts", "1,2", "--save-config", "many.toml")[0]
        == 0
    )
    rows = json.loads(cli("sweep", "--config", "many.toml", "--json")[1])
    assert [row["job"]["districts"] for row in rows] == [row["districts"] for row in rows] == [1, 2]
    assert "Lists are for sweep" in cli("solve", "--config", "many.toml")[2]


def test_a_changed_input_is_warned_of_and_the_result_is_not_overwritten(cli, saved):
    with (saved / "units.csv").open("a") as file:
        file.write("\n")
    code, _, warnings = cli("check", "--config", saved / "result.json")
    assert code == 0 and "units.csv has changed" in warnings and "edges.csv has" not in warnings
    assert "is an input" in cli("solve", "--config", saved / "result.json", "-o", saved / "result.json")[2]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("max-splits = 3", "unknown key 'max-splits'. Did you mean 'max_splits'?"),
        ("[rules]", "go under no heading"),
        ("output = 'plan.csv'", "no part of a job"),
        ("scheduler = 'anywhere'", "no part of a job"),
        ("max_units = 'three'", "'max_units' as text in quotes: three. It takes a whole number."),
        ("population = 7", "'population' as a whole number: 7. It takes text in quotes."),
        ("keep_islands = 'yes'", "It takes true or false."),
        ("seed = true", "It takes a whole number."),
        ("gap = 1%", "is not TOML"),
        ("polygons = 'lost.gpkg'", "lost.gpkg does not exist"),
    ],
)
def test_a_fault_in_a_config_is_named(cli, saved, line, words):
    with (saved / "job.toml").open("a") as file:
        file.write(line)
    code, _, error = cli("solve", "--config", saved / "job.toml")
    assert code == 2 and words in error


def test_a_job_with_an_object_in_memory_asks_for_it_again(cli, saved):
    region = evenward.read(config=saved / "job.toml")
    start = dict(zip(region.ids, "aaabbb", strict=True))
    evenward.solve(region, config=saved / "job.toml", start=start).write("result.json")
    assert "--start from an object in Python" in cli("solve", "--config", "result.json")[2]


@pytest.mark.parametrize("name", ["stars", "whole", "count", "zones"])
def test_a_result_of_an_earlier_release_gives_its_rules(cli, shared, name):
    folder = shared / "released/a112d81"
    result, units = folder / f"{name}.json", folder / ("town.geojson" if name == "zones" else "city.geojson")
    code, printed, _ = cli("check", units, result, "--config", result, "--json")
    assert code == 0 and json.loads(printed)["rules"] == json.loads(result.read_text())["rules"]
    assert "names no file of units" in cli("solve", "--config", result)[2]


def test_a_job_has_a_key_for_every_keyword_of_read():
    assert INPUT_KEYS.keys() == signature(evenward.read).parameters.keys() - {"config"}
