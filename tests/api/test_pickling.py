"""Regions and results go to other processes, and to disk, by pickle."""

import pickle
from pathlib import Path

import networkx
import pandas
import pytest
import samples

import evenward
from evenward.errors import LayerError


def again(thing):
    return pickle.loads(pickle.dumps(thing))


@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet", "gpkg", "geojson", "frame", "graph"])
def test_a_region_keeps_its_columns(cli, form):
    shapes, keywords = samples.the_map(), {"adjacency": samples.EDGES}
    units = table = pandas.DataFrame(shapes.drop(columns="geometry"))
    if form == "graph":
        units, keywords = networkx.Graph(samples.EDGES), {}
        networkx.set_node_attributes(units, table.set_index(table.GEOID20).to_dict("index"))
    elif form in ("gpkg", "geojson"):
        shapes.to_file(units := f"units.{form}")
    elif form != "frame":
        getattr(table, "to_excel" if form == "xlsx" else f"to_{form}")(units := f"units.{form}", index=False)
    joined = pandas.DataFrame({"GEOID20": list(samples.COUNTS), "people": 7})
    region = again(evenward.read(units, id="GEOID20", groups="red,blue", join=joined, **keywords))
    verdict = evenward.check(region, "town", districts=1, population="people")
    assert verdict.valid and verdict.by_district[0]["population"] == 42


def test_results_are_the_same_after_pickling(cli):
    zones = samples.checked_zones(compare=samples.school_town()[1])
    region = evenward.read(samples.the_map(), groups="red,blue")
    for result in (zones, evenward.solve(region, c=3, method="whack-a-mole")):
        result.write("before.html")
        again(result).write("after.html")
        assert Path("before.html").read_bytes() == Path("after.html").read_bytes()
    runs = evenward.sweep(region, min_share=["40%", "45%"])
    assert samples.comparable(again(runs)) == samples.comparable(runs)
    assert str(again(LayerError("Two layers."))) == "Two layers. Pick one with `layer=`."
