"""A table of people is counted by unit, and nothing else of it comes out."""

import traceback
import warnings
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import evenward

WEST = -77 + np.arange(4) / 8
IDS = ["01001", "01002", "01003", "01004"]
UNITS = geopandas.GeoDataFrame({"GEOID": IDS}, geometry=shapely.box(WEST, 38, WEST + 1 / 8, 39), crs=4326)
HOMES = [0, 0, 0, 1, 1, 2, 3, 3]
PEOPLE = pd.DataFrame(
    {
        "name": [f"SECRET{at}" for at in range(8)],
        "Longitude": WEST[HOMES] + 0.0424242,
        "Latitude": 38.7373737,
        "block": [IDS[home] for home in HOMES],
        "lunch": ["free", "paid", "Free ", "paid", "free", "paid", "free", "paid"],
        "grade": [9, 9, 10, 10, 9, 9, 10, 10],
    }
)
COUNTS = {"count": [3, 2, 1, 2], "lunch.free": [2, 1, 0, 1], "lunch.paid": [1, 1, 1, 1]}
BY_ID = PEOPLE.drop(columns=["Longitude", "Latitude"])
PLANTED = ("SECRET", "424242", "7373737", "9575758")


def counts(people, units=UNITS, count_by="lunch", **options):
    columns = evenward.read(units, people=people, count_by=count_by, **options).columns.everything()
    return {name: column for name, column in columns.items() if name not in units.columns}


def layer(crs):
    points = geopandas.points_from_xy(PEOPLE.Longitude, PEOPLE.Latitude)
    return geopandas.GeoDataFrame(PEOPLE[["name", "lunch"]], geometry=points, crs=4326).to_crs(crs)


@pytest.mark.filterwarnings("error")
def test_points_and_ids_give_the_same_counts(cli):
    projected = layer(26918)
    PEOPLE.drop(columns="block").to_csv("degrees.csv", sep=";", decimal=",")
    BY_ID.assign(block=BY_ID.block.astype(int)).to_excel("ids.xlsx")
    projected.to_file("points.gpkg")
    rows = [list(BY_ID.columns), *BY_ID.itertuples(index=False)]
    for people in (
        "degrees.csv",
        "ids.xlsx",
        "points.gpkg",
        projected,
        BY_ID.rename(columns={"block": "x1"}),
        rows,
    ):
        assert counts(people) == COUNTS
    plane = pd.DataFrame({"X": projected.geometry.x, "Y": projected.geometry.y, "lunch": PEOPLE.lunch})
    assert counts(plane, UNITS.to_crs(26918)) == COUNTS
    assert counts(PEOPLE, pd.DataFrame({"GEOID": IDS}), complete=True) == COUNTS


def test_the_counts_serve_as_groups_and_as_population():
    region = evenward.read(UNITS, people=PEOPLE, count_by=["lunch", "grade"], groups="grade.9", total="count")
    assert (region.groups, region.counts.tolist()) == (
        ("grade.9", "rest of count"),
        [[2, 1], [1, 1], [1, 0], [0, 2]],
    )
    verdict = evenward.check(
        region, dict(zip(IDS, "aabb", strict=True)), districts=2, population="lunch.paid", c=9
    )
    assert [district["population"] for district in verdict.by_district] == [2, 2]
    assert list(region.columns.everything()) == ["GEOID", *COUNTS, "grade.10", "grade.9"]


def test_a_point_on_a_border_counts_once():
    assert counts(pd.DataFrame({"lon": WEST, "lat": 38.5}), count_by=()) == {"count": [2, 1, 1, 0]}


def test_rows_in_no_unit_are_told_by_number(cli):
    strays = pd.DataFrame(
        {"Longitude": [10.424242, "SECRET Road", None], "Latitude": 38.5, "lunch": "SECRET"}
    )
    pd.concat([PEOPLE, strays]).to_csv("people.csv", index=False)
    with pytest.warns(
        evenward.InputWarning, match=r"^people.csv: left out 3 rows \(rows 10, 11, 12\) in no unit.$"
    ):
        assert counts("people.csv") == COUNTS


def test_a_stray_cell_names_no_column():
    people = PEOPLE.assign(grade=["9.0", "9", "12 SECRET Road", None, "9", "9", "10.0", "10.0"])
    with pytest.warns(evenward.InputWarning, match=r"out of place in 2 rows \(rows 3, 4\)"):
        assert list(counts(people, count_by="grade")) == ["count", "grade.10", "grade.9"]


def test_a_persons_own_number_is_no_unit():
    units, people = pd.DataFrame({"id": [1, 2, 3]}), pd.DataFrame({"id": [3, 1, 2], "age": [1, 1, 2]})
    with pytest.raises(evenward.InputError, match="does not say where its people live"):
        counts(people, units, (), complete=True)
    assert counts(people.assign(unit=[3, 3, 1]), units, (), complete=True) == {"count": [1, 0, 2]}


HOUSEHOLDS = pd.DataFrame({"block": IDS[0], "home": [f"SECRET {at // 3}" for at in range(90)]})
REFUSED = {
    "unique": (PEOPLE.rename(columns={"name": "code"}).to_csv(), "code", "could tell who"),
    "households": (HOUSEHOLDS.to_csv(), "home", "could tell who"),
    "coordinates": (PEOPLE.to_csv(), "Latitude", "could tell who"),
    "no such column": (PEOPLE.to_csv(header=False), "lunch", "no column named 'lunch'"),
    "no header": (BY_ID.to_csv(header=False), (), "has no header"),
    "unknown ids": (BY_ID.assign(block=PEOPLE.name).to_csv(), (), "does not say where"),
    "two columns of ids": (BY_ID.assign(GEOID=IDS[0]).to_csv(), (), "in the columns 3, 6"),
    "swapped": (PEOPLE.rename(columns={"Longitude": "lat", "Latitude": "lon"}).to_csv(), (), "No point of"),
    "a long row": (PEOPLE.to_csv() + "SECRET," * 9, (), "row 10: 10 cells"),
    "a key twice": ('[{"SECRET": 1, "SECRET": 2}]', (), "details are withheld"),
    "empty": ("", (), "lists no people"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_no_refusal_quotes_a_row(cli, case):
    text, count_by, message = REFUSED[case]
    Path("people.csv").write_text(text, "utf-8")
    with warnings.catch_warnings(action="error"), pytest.raises(evenward.InputError, match=message) as caught:
        counts("people.csv", count_by=count_by)
    told = "".join(traceback.format_exception(caught.value))
    assert not [value for value in PLANTED if value in told]


def test_requests_that_cannot_be_met():
    with pytest.raises(evenward.InputError, match="already has a column count"):
        counts(PEOPLE, UNITS.assign(Count=1))
    with pytest.raises(evenward.InputError, match="Give that with `people=`"):
        counts(None)
    with pytest.raises(evenward.InputError, match="Give the units' shapes"):
        counts(layer(4326), pd.DataFrame({"GEOID": IDS}), complete=True)


@pytest.mark.parametrize("people", [PEOPLE, BY_ID], ids=["points", "ids"])
def test_no_output_holds_a_row(cli, people):
    UNITS.to_file("units.geojson")
    stray = people[:1].assign(
        lunch="SECRET", block="SECRET Road", **{"Latitude": 7.7373737} if "Latitude" in people else {}
    )
    pd.concat([people, stray]).to_csv("people.csv", index=False)
    Path("plan.csv").write_text("GEOID,District\n01001,1\n01002,1\n01003,2\n01004,2\n", "utf-8")
    words = ["check", "units.geojson", "plan.csv", "--people", "people.csv", "--count-by", "lunch", "-c", 9]
    words += [
        "--groups",
        "lunch.free,lunch.paid",
        "--population",
        "count",
        "--districts",
        2,
        "--tolerance",
        "50%",
    ]
    outputs = [word for kind in ("csv", "json", "html", "geojson") for word in ("-o", f"out.{kind}")]
    code, out, err = cli(
        *words, *outputs, "--save-graph", "out-graph.json", "--district-table", "out-table.csv"
    )
    written = [path.read_text("utf-8") for path in Path().glob("out*")]
    assert (code, len(written), "1 row (row 10) in no unit" in err) == (0, 6, True)
    assert not [value for value in PLANTED for text in (out, err, *written) if value in text]
    before = Path("people.csv").read_bytes()
    assert (cli(*words, "-o", "people.csv")[0], Path("people.csv").read_bytes()) == (2, before)


def test_among_many_people_a_value_that_one_alone_has_names_no_column():
    people = pd.DataFrame({"unit": IDS * 50, "lunch": ["free", "paid"] * 99 + ["free", "Jo SECRET"]})
    with pytest.warns(evenward.InputWarning, match=r"out of place in 1 row \(row 200\)"):
        assert list(counts(people)) == ["count", "lunch.free", "lunch.paid"]
