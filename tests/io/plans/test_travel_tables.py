"""Travel tables, as routing tools write them and as people save them."""

import gzip
import json
import random
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import geopandas
import pandas as pd
import pytest

import evenward
from evenward.io.plans.sites import read_sites
from evenward.io.plans.travel_tables import read_travel
from evenward.io.tables import costs, text_columns

IDS = ["01001", "01002", "01003", "01004"]
SITES = {"01001": "Oak Hill", "01004": "Élan - Upper"}
NAMES = [*SITES.values(), "Closed"]
ROWS = [["0", "12.5", "3"], ["4.25", None, "7"], ["1200", "6", None], ["9", "0", "1"]]
PAIRS = [
    (unit, site, cost)
    for unit, row in zip(IDS, ROWS, strict=True)
    for site, cost in zip(NAMES, row, strict=False)
]
COSTS = {(unit, site): Fraction(cost) for unit, site, cost in PAIRS if cost}
PLAN = dict(zip(IDS, ["Oak Hill", "Oak Hill", "Élan - Upper", "Élan - Upper"], strict=True))
HOMES = {name: unit for unit, name in SITES.items()}


def street(ids, people=1):
    units = pd.DataFrame({"GEOID": ids, "people": people, "Longitude": [at / 100 for at in range(len(ids))]})
    return evenward.read(units.assign(Latitude=40), id="GEOID", complete=True)


@pytest.fixture
def region(cli):
    return street(IDS)


def read(region, given, column=None, sites=SITES):
    """Return the listed pairs' costs."""
    table = read_travel(region, given, read_sites(region, sites), column)
    assert table.names[: len(set(sites.values()))] == tuple(dict.fromkeys(sites.values()))
    return {
        (unit, name): Fraction(cost, table.scale)
        for at, name in enumerate(table.names)
        for unit, cost in zip(region.ids, table.to(at).tolist(), strict=True)
        if cost >= 0
    }


def saved(text, name="travel.csv", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def wide(corner="GEOID,", none="", names=NAMES):
    rows = [",".join([unit, *(cost or none for cost in row)]) for unit, row in zip(IDS, ROWS, strict=True)]
    return "\n".join([corner + ",".join(names), *rows]) + "\n"


def long(header, row, none=""):
    rows = [
        row.format(u=u, s=s, c=c or none, n=n, o=IDS.index(u) + 1, d=NAMES.index(s) + 1, h=HOMES.get(s, s))
        for n, (u, s, c) in enumerate(PAIRS, 1)
    ]
    return "\n".join([header, *rows]) + "\n"


PLAIN = long("unit,site,minutes", "{u},{s},{c}")
FORMS = {
    "wide": wide(),
    "QGIS, N x T, by the sites' units": wide("ID,", "NULL", [*SITES, "Closed"]),
    "R's write.csv": wide('"",', "NA"),
    "R's write.table": wide("", "NA").replace(",", "\t"),
    "R's names": wide(",", "Inf", ["Oak.Hill", "Élan...Upper", "Closed"]),
    "a title and a gap": "Minutes by car\n\n" + wide().replace("01003", ",,,\n01003"),
    "semicolons": wide().replace(",", ";").replace(".", ","),
    "thousands": wide().replace("1200", '"1,200.00"'),
    "spaces and case": wide(names=["OAK HILL", "élan - upper", "Closed"]).replace(",", " , "),
    "transposed": "\n".join(
        ",".join(cell or "" for cell in row) for row in [["School", *IDS], *zip(NAMES, *ROWS, strict=True)]
    ),
    "long": PLAIN,
    "a row of units of measure": PLAIN.replace("minutes\n", "minutes\n,,min\n"),
    "several spellings": PLAIN.replace("2,Oak Hill", "2,OAK  HILL").replace("2,Closed", "2,closed"),
    "no header": long("", "{u},{s},{c}"),
    "swapped, with no header": long("", "{s},{u},{c}"),
    "joined end to end": PLAIN + PLAIN,
    "without its blanks": "\n".join(line for line in PLAIN.splitlines() if not line.endswith(",")),
    "QGIS, linear": long("InputID,TargetID,Distance", "{u},{h},{c}"),
    "QGIS, from the sites": long("InputID,TargetID,Distance", "{h},{u},{c}"),
    "r5r, with row names": long('"",from_id,to_id,travel_time_p50', "{n},{u},{s},{c}", "NA"),
    "both a site's name and its unit": long("GEOID,school_id,school,time", "{u},{h},{s},{c}"),
    "ArcGIS, lines": long(
        "ObjectID,Name,OriginID,DestinationID,DestinationRank,Total_TravelTime,Shape_Length",
        "{n},{u} - {s},{o},{d},{d},{c},0.{n}",
        "<Null>",
    ),
    "ArcGIS, with names": long(
        "OID_,OriginOID,DestinationOID,DestinationRank,Total_Time,OriginName,DestinationName",
        "{n},{o},{d},{d},{c},{u},{s}",
    ),
}


@pytest.fixture(params=["usual", "Arrow"])
def parser(request, monkeypatch):
    if request.param == "Arrow":
        monkeypatch.setattr(text_columns, "LONG_TEXT", 100)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_costs(region, parser, form):
    assert read(region, saved(FORMS[form])) == COSTS


@pytest.mark.parametrize(
    "kind", ["utf-16", "cp1252", "gz", "zip", "xlsx", "parquet", "json", "gpkg", "geojson", "dbf"]
)
def test_every_container(region, kind):
    name, frame = f"travel.{kind}", pd.read_csv(saved(PLAIN), dtype={"unit": str})
    if kind == "gz":
        Path(name).write_bytes(gzip.compress(PLAIN.encode()))
    elif kind == "zip":
        with zipfile.ZipFile(name, "w") as archive:
            archive.writestr("minutes.csv", PLAIN)
    elif kind == "json":
        frame.to_json(name, orient="records")
    elif kind in ("xlsx", "parquet"):
        (frame.to_excel if kind == "xlsx" else frame.to_parquet)(name)
    elif kind in ("gpkg", "geojson", "dbf"):
        points = geopandas.points_from_xy([0] * len(frame), [0] * len(frame))
        geopandas.GeoDataFrame(frame, geometry=points, crs=4326).to_file(name.replace("dbf", "shp"))
        Path("travel.shp").unlink(missing_ok=True)
    else:
        name = saved(PLAIN, encoding=kind)
    assert read(region, name) == COSTS


MATRIX = pd.DataFrame(ROWS, IDS, NAMES).astype(float)
IN_MEMORY = {
    "ids in the index": MATRIX,
    "ids in a column": MATRIX.rename_axis("block").reset_index(),
    "transposed": MATRIX.T,
    "an index of pairs": MATRIX.stack().to_frame("minutes"),
    "a series": MATRIX.stack(),
    "unnamed columns": pd.DataFrame(PAIRS),
    "by unit": MATRIX.to_dict("index"),
    "by site": MATRIX.to_dict(),
    "by pair": COSTS,
    "rows": PAIRS,
    "records": [dict(zip(("unit", "site", "cost"), pair, strict=True)) for pair in PAIRS],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", IN_MEMORY)
def test_tables_in_memory_and_their_rules(region, form):
    assert read(region, IN_MEMORY[form]) == COSTS
    verdict = evenward.check(region, PLAN, population="people", sites=SITES, travel=IN_MEMORY[form])
    rules = json.loads(json.dumps(verdict.rules))
    assert read(region, rules["travel"]) == COSTS
    assert evenward.check(region, PLAN, **rules).mean_travel == verdict.mean_travel == 10.25 / 4


def test_long_decimals_stay_exact(region):
    written = ["1234.5678901234567", "0.000012345678901234568", "1e-5", "123456789012345678901.5"]
    pairs = {(unit, site): cost for unit, cost in zip(IDS, written, strict=True) for site in SITES.values()}
    table = read_travel(region, pairs, read_sites(region, SITES))
    exact = {pair: Fraction(cost) for pair, cost in pairs.items()}
    assert table.costs.dtype == object
    assert read(region, pairs) == read(region, json.loads(json.dumps(table.given))) == exact


def test_the_scale_is_the_least_that_will_do(region):
    table = read_travel(region, saved(wide().replace("12.5", "12.50000")), read_sites(region, SITES))
    assert (table.scale, table.costs.dtype, table.given) == (100, "int64", "travel.csv")


@pytest.mark.parametrize("seed", range(30))
def test_both_parsers_give_the_written_numbers(cli, monkeypatch, seed):
    draw, ids = random.Random(seed), [f"u{at}" for at in range(25)]
    region, sites, delimiter = street(ids), {"u3": "A, the first", "u7": "B"}, draw.choice(",;\t|")
    mark, rows, wanted = "," if delimiter == ";" else ".", [["from", "to", "cost"]], {}
    for unit in ids:
        for site in sites.values():
            digits = str(draw.randrange(10 ** draw.choice([1, 4, 4, 17, 22])))
            cost = draw.choice(
                [digits, f"{digits}.{draw.randrange(99)}0", f"0.0{digits}", f"{digits}e-3", "NA", ""]
            )
            wanted |= {(unit, site): Fraction(cost)} if cost[:1].isdigit() else {}
            rows.append([unit, f'"{site}"', draw.choice(["", " "]) + cost.replace(".", mark)])
        rows += draw.choice([[], [], [], [[""]], [["", "", ""]], rows[:1]])
    text = draw.choice(["", "A title\n\n"]) + draw.choice(["\n", "\r\n"]).join(map(delimiter.join, rows))
    bad, parsed, found = text + "\n" + delimiter.join(["u9", "Old", "-1"]), text_columns._parsed_by_arrow, []
    monkeypatch.setattr(
        text_columns, "_parsed_by_arrow", lambda *given: found.append(parsed(*given)) or found[-1]
    )
    for length, batch in ((10**6, 10**6), (300, 7)):
        monkeypatch.setattr(text_columns, "LONG_TEXT", length)
        monkeypatch.setattr(costs, "_BATCH", batch)
        assert read(region, saved(text), sites=sites) == wanted
        with pytest.raises(evenward.InputError, match=f"row {len(bad.splitlines())}: cost is -1"):
            read(region, saved(bad), sites=sites)
    assert len(found) == 2 and all(found)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (wide(names=["Oak Hill", "Elm", "Closed"]), "no costs to 1 site: Élan - Upper.* are Elm, Closed"),
        (wide(names="abc"), "names none of the sites, such as Oak Hill"),
        (wide().replace("4.25", "-4"), "row 3: Oak Hill is -4, and a cost can't be negative"),
        (PLAIN.replace("4.25", "4 min"), "row 5: minutes is '4 min', which is not a decimal number"),
        (PLAIN + "01002,Oak Hill,5", "row 14: the cost from 01002 to Oak Hill differs from that in row 5"),
        (PLAIN + "01002,Oak Hill,NA", "row 14: the cost from 01002 to Oak Hill differs"),
        (wide() + "01002,4.25,1,7", "row 6, column 3: the cost from 01002 to Élan - Upper differs"),
        (PLAIN + ",Oak Hill,5", "row 14: the unit is blank"),
        (wide().replace("0100", "x"), "No column of travel.csv holds the units' ids, such as 01001"),
        (wide().replace("0100", "5.1E+1"), "a spreadsheet has rounded"),
        (long("FROM_ID,TO_ID,DURATION_H,DIST_KM", "{u},{s},{c},{n}"), "DURATION_H, DIST_KM. Name one with"),
        (long("unit,site", "{u},{s}"), "no column that is clearly their costs"),
        ("GEOID;Oak Hill;Élan - Upper\n01001;1.234;2.500\n", "could have a thousands separator"),
        ("GEOID,Oak Hill,Élan - Upper\n", "holds no costs"),
        ("", "holds no costs"),
    ],
)
def test_a_fault_is_named_with_its_place(region, parser, text, message):
    with pytest.raises(evenward.InputError, match=message):
        read(region, saved(text))


@pytest.mark.parametrize("header", ["OriginID,DestinationID,Total_Miles", "IN_FID,NEAR_FID,NEAR_DIST"])
def test_row_numbers_are_never_taken_for_ids(cli, header):
    region, sites = street(["1", "2", "3", "4"]), {"3": "1", "4": "2"}
    with pytest.raises(evenward.InputError, match="only ArcGIS's row numbers"):
        read(region, saved(long(header, "{o},{d},{c}")), sites=sites)
    renamed = saved(long("unit,site,cost", "{o},{d},{c}"))
    assert read(region, renamed, sites=sites)["2", "1"] == 4.25


def test_small_numbers_as_ids_and_as_names(cli):
    region = street(["4", "3", "2", "1"])
    square = pd.DataFrame(
        [[10 * a + b for b in range(1, 5)] for a in range(1, 5)], list("1234"), list("1234")
    )
    by_unit = read(region, square.rename_axis("GEOID"), sites={"3": "Oak", "4": "Elm"})
    assert (by_unit["1", "Oak"], by_unit["2", "Elm"]) == (13, 24)
    pairs = [("to", "from", "cost"), *((b, a, cost) for (a, b), cost in square.stack().items())]
    assert read(region, pairs, sites={"3": "Oak", "4": "Elm"}) == by_unit
    with pytest.raises(evenward.InputError, match="could be sites' names or units' ids"):
        read(region, square.rename_axis("GEOID"), sites={"3": "1", "4": "2"})
    with pytest.raises(evenward.InputError, match="has its rows numbered"):
        read(region, square, sites={"3": "Oak", "4": "Elm"})


def test_the_column_of_costs_can_be_named(region, cli):
    name = saved(long("FROM_ID,TO_ID,DURATION_H,DIST_KM", "{u},{s},{n},{c}"))
    rules = {"population": "people", "sites": SITES, "travel": name, "travel_column": "dist_km"}
    verdict = evenward.check(region, PLAN, **rules)
    assert verdict.rules["travel_column"] == "dist_km"
    assert evenward.check(region, PLAN, **verdict.rules).mean_travel == 10.25 / 4
    for changes, message in (
        ({"travel": None}, "Give that with `travel=`"),
        ({"travel": MATRIX}, "is a matrix"),
    ):
        with pytest.raises(evenward.InputError, match=message):
            evenward.check(region, PLAN, **rules | changes)


def test_qneat_gives_its_total(region):
    header = "origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost"
    with pytest.warns(evenward.InputWarning, match="read total_cost"):
        assert read(region, saved(long(header, "{u},{h},{o},{n},{d},{c}", "NULL"))) == COSTS


def test_unknown_units_are_left_out_and_empty_ones_may_be_missing(cli):
    name = saved(PLAIN.replace("01002", "09999") + "Total,,1243.75\n")
    rules = {"population": "people", "sites": SITES, "travel": name, "tolerance": "50%"}
    with pytest.warns(evenward.InputWarning, match=r"left out 2 ids with no unit \(09999, Total\)"):
        assert evenward.check(street(IDS, [1, 0, 1, 1]), PLAN, **rules).valid
    with warnings.catch_warnings(action="ignore"), pytest.raises(evenward.InputError, match="people: 01002"):
        evenward.check(street(IDS), PLAN, **rules)


def test_osrm_is_read_in_order_only_if_its_locations_agree(region):
    places = [{"location": [at / 100, 40.0001], "distance": 11} for at in range(4)]
    durations = [[cost and float(cost) for cost in row[:2]] for row in ROWS]
    response = {"code": "Ok", "durations": durations, "sources": places, "destinations": places[::3]}
    with pytest.warns(evenward.InputWarning, match="Its locations agree"):
        found = read(region, saved(json.dumps(response | {"distances": []}), "table.json"), "durations")
    assert found == {pair: cost for pair, cost in COSTS.items() if pair[1] != "Closed"}
    for changes, message in (
        ({"sources": places[::-1]}, "the place of 01001 lies elsewhere"),
        ({"destinations": places[::-3]}, "the place of Oak Hill lies elsewhere"),
        ({"durations": durations[:3]}, "are not one for each of 4 units and 2 sites"),
        ({"distances": durations}, "Name the costs with `travel_column=`"),
    ):
        with pytest.raises(evenward.InputError, match=message):
            read(region, response | changes)


def test_a_real_table(shared):
    folder = shared / "data" / "schools"
    region = evenward.read(folder / "Fairfax.csv", complete=True, id="GEOID")
    sites, path = (
        read_sites(region, folder / "Fairfax_high_schools.csv"),
        folder / "Fairfax_high_drive.csv.gz",
    )
    table, frame = (
        read_travel(region, path, sites),
        pd.read_csv(path, dtype={"GEOID": str}, index_col="GEOID"),
    )
    for at, name in enumerate(table.names):
        assert table.to(at).tolist() == frame[name].reindex(region.ids).fillna(-1).tolist()


def test_a_site_that_some_rows_misspell_gets_a_warning(region):
    rows = [
        (unit, "Oak Hil" if (unit, site) == ("01002", "Oak Hill") else site, cost)
        for unit, site, cost in PAIRS
    ]
    with pytest.warns(evenward.InputWarning, match="both 'Oak Hil' and the site 'Oak Hill'"):
        assert ("01002", "Oak Hill") not in read(region, rows)


def test_a_cost_too_large_to_show_is_refused(region):
    with pytest.raises(evenward.InputError, match="1e400, which is too large"):
        read(region, [(unit, site, "1e400" if cost == "1200" else cost) for unit, site, cost in PAIRS])
