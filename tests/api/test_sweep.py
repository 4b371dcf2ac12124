import csv
import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import oracle
import samples
from matplotlib.image import imread
from samples import comparable, wait_for

import evenward
from evenward.synthetic.regions import city

CITY = city(500, seed=0)
FLAGS = ["--groups", "orange,purple"]
WHOLE = {"min_share": "45%", "districts": 6}


def test_a_sweep_is_its_solves_in_order():
    results = evenward.sweep(CITY, min_share="40%,30%:50%", max_units=[2, 3])
    alone = [
        evenward.solve(CITY, min_share=share, max_units=size)
        for share in ("40%", "30%,50%")
        for size in (2, 3)
    ]
    assert comparable(results) == comparable(alone)


def test_the_command_writes_a_table_and_a_plot(cli):
    cli("generate", "grid", "-o", "grid.json")
    words = ["sweep", "grid.json", *FLAGS, "--min-share", "40%,45%,48%", "--radius", "1,2", "--gap", "5%"]
    runs = json.loads(cli(*words, "--json", "-o", "table.csv", "-o", "plot.png", "-o", "all.json")[1])
    rows = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert [(row["min_share"], row["radius"]) for row in rows] == [
        (share, r) for share in ("40%", "45%", "48%") for r in "12"
    ]
    assert [int(row["covered"]) for row in rows] == [run["covered"] for run in runs]
    assert runs == json.loads(Path("all.json").read_text())
    assert imread("plot.png").std() > 0
    code, out, err = cli(*words)
    assert (code, len(out.splitlines()), "Resuming: 6 of 6" in err) == (0, 8, True)
    assert out.splitlines()[-1].startswith('"optimal" is for weight')


def test_a_run_with_no_plan_is_a_row_and_a_bad_value_stops_all(cli):
    cli("generate", "grid", "-o", "grid.json")
    words = ["sweep", "grid.json", *FLAGS, "-c", 3, "--steps", 1000, "--districts"]
    code, out, _ = cli(*words, "4,500", "--json", "-o", "plot.svg")
    assert (code, [run["status"] == "no-plan" for run in json.loads(out)]) == (1, [False, True])
    assert cli(*words, "5,many")[0] == 2
    assert len(list(Path("evenward-runs").iterdir())) == 1


def test_saved_runs_serve_only_the_same_question(tmp_path):
    def solves(region=CITY, **keywords):
        counts = []
        evenward.sweep(
            region,
            **{"min_share": "40%,45%", "runs": tmp_path} | keywords,
            progress=lambda done, runs: counts.append(runs - done),
        )
        return counts[0]

    assert [solves(), solves(), solves(min_share=[0.45, 0.47]), solves(workers=1)] == [2, 0, 1, 0]
    assert [solves(city(500, seed=1)), solves(max_units=3), solves(gap="1%"), solves(seed=1)] == [2] * 4
    for path in tmp_path.iterdir():
        saved = json.loads(path.read_text())
        saved["assignment"].popitem()
        path.write_text(json.dumps(saved))
    assert solves() == 2


def test_a_saved_run_of_format_1_opens(tmp_path):

    graph = nx.path_graph("ab")
    graph.nodes["a"].update(red=9, blue=1)
    graph.nodes["b"].update(red=1, blue=9)
    saved = json.loads((Path(__file__).parent / "saved_run_1.json").read_text())
    (tmp_path / f"{saved['key'][:24]}.json").write_text(json.dumps(saved))
    [result] = evenward.sweep(evenward.read(graph, groups="red,blue"), min_share="45%", runs=tmp_path)
    assert (result.seconds, result.assignment) == (saved["seconds"], {"a": 1, "b": 1})


def test_a_killed_sweep_repeats_no_finished_run(cli):
    cli("generate", "city", "--size", 500, "-o", "city.json")
    words = [
        "sweep",
        "city.json",
        *FLAGS,
        "-c",
        "2.2",
        "--districts",
        "6",
        "--steps",
        "500000",
        "--seed",
        "0,1,2,3,4,5",
    ]

    def saved():
        return {path: path.read_text() for path in Path("evenward-runs").glob("*.json")}

    with subprocess.Popen([sys.executable, "-m", "evenward", *words], stderr=subprocess.DEVNULL) as process:
        wait_for(saved)
        process.kill()
    before = saved()
    code, _, err = cli(*words)
    assert (code, f"Resuming: {len(before)} of 6" in err, len(before) < 6) == (0, True, True)
    assert before.items() < saved().items()


def test_each_row_gets_its_certificate_and_none_replaces_an_input(cli):
    cli("generate", "grid", "-o", "grid-2.json")
    words = ["sweep", "grid-2.json", *FLAGS, "--min-share", "40%,45%", "--json", "--certificate"]
    runs = json.loads(cli(*words, "proof.json")[1])
    region = evenward.read("grid-2.json", groups="orange,purple")
    for row, run in enumerate(runs, 1):
        verdict = evenward.check(region, {}, **run["rules"], certificate=f"proof-{row}.json")
        assert verdict.certified_bound == run["certified_bound"]
    assert "is an input" in cli(*words, "grid.json")[2]


def test_who_may_move_is_swept_and_keys_the_saved_runs(tmp_path):
    start, other = (evenward.solve(CITY, **WHOLE, steps=1, seed=seed).assignment for seed in (0, 1))
    keywords = WHOLE | {"steps": 50_000, "max_moved": "0,5%", "runs": tmp_path}
    still, moving = evenward.sweep(CITY, **keywords, start=start)
    assert (still.assignment, moving.max_moved, 0 < moving.moved <= 0.05) == (start, "1/20", True)
    assert evenward.sweep(CITY, **keywords, start=other)[0].assignment == other != start


def test_a_rule_that_one_run_lacks_is_blank_in_its_row():
    whole = evenward.sweep(CITY, c=3, districts=[None, 2], steps=1000).summary().splitlines()
    assert [line[:9].strip() for line in whole[:3]] == ["districts", "", "2"]
    start = evenward.solve(CITY, **WHOLE, steps=1).assignment
    moved = evenward.sweep(CITY, **WHOLE, start=start, max_moved=[None, "30%"], steps=1000).summary()
    assert [line[:9].strip() for line in moved.splitlines()] == ["max_moved", "", "30%"]


def test_a_saved_run_that_renumbered_its_start_is_not_solved_again(tmp_path):
    street = nx.path_graph(4)
    for group in ("red", "blue"):
        nx.set_node_attributes(street, 1, group)
    saved = json.loads((Path(__file__).parent / "saved_run_from_zero.json").read_text())
    (tmp_path / f"{saved['key'][:24]}.json").write_text(json.dumps(saved))
    rules = {"c": 2, "districts": 2, "start": {0: 0, 1: 0, 2: 1, 3: 1}, "max_moved": "10%"}
    [result] = evenward.sweep(evenward.read(street, groups="red,blue"), **rules, runs=tmp_path)
    assert (result.seconds, result.moved, result.assignment) == (
        saved["seconds"],
        0,
        {0: 2, 1: 2, 2: 1, 3: 1},
    )
    assert result.objectives == [{"name": "weight", "value": 8, "bound": 8}]


def test_a_sweep_takes_ranked_objectives_without_groups(tmp_path):
    graph = oracle.leaning_grid(8, 8)
    start = {unit: ["Oak", "02B", "7"][unit % 8 // 3] for unit in graph}
    rules = {
        "population": "people",
        "districts": [3, 70],
        "tolerance": "2%,20%",
        "start": start,
        "steps": 20_000,
    }
    first, again = (
        evenward.sweep(evenward.read(graph), **rules, objective="moved,cut-edges", runs=tmp_path)
        for _ in range(2)
    )
    assert first.to_list() == again.to_list() and set(again[0].assignment.values()) == set(start.values())
    assert [run["status"] == "no-plan" for run in first.to_list()] == [False, False, True, True]
    assert first[0].moved > first[1].moved >= first[1].objectives[0]["bound"] > 0
    assert first.summary().split()[2:6] == ["moved", "moved_bound", "gap", "cut_edges"]
    first.write(tmp_path / "plot.svg")
    assert "alanc" not in first.summary() + (tmp_path / "plot.svg").read_text()


def test_starts_that_differ_only_in_their_names_are_different_runs(tmp_path):
    region = oracle.region_of(oracle.with_counts(nx.path_graph(6), [(1, 1)] * 6))
    rules = {"tolerance": "1%", "objective": "moved", "sites": [(None, "A"), (None, "B")], "districts": 2}
    for names, moved in (("ABCCCC", 5 / 6), ("WXYYYY", 2 / 6)):
        [result] = evenward.sweep(region, **rules, start=dict(enumerate(names)), steps=300, runs=tmp_path)
        assert result.objectives == [{"name": "moved", "value": moved, "bound": moved}]


def test_a_sweep_of_a_limit_on_elections_writes_each_plan_under_its_settings(cli):
    samples.write()
    rules = ["--districts", 2, "--tolerance", "40%", "--election", "red,blue", "--objective", "count,margin"]
    limits, outputs = ["--max-efficiency-gap", "0,12.5%,1/3"], ["--save-plans", "plan.csv", "-o", "costs.svg"]
    code, out, _ = cli("sweep", "units.csv", *samples.FLAGS, *rules, *limits, *outputs, "--steps", 5000)
    assert code == 1 and "efficiency_gap or a mean_median over 0 favours blue" in out
    names = sorted(path.name for path in Path().glob("plan*"))
    assert names == ["plan-max-efficiency-gap-12.5pct.csv", "plan-max-efficiency-gap-33.3333pct.csv"]
    assert cli("check", "units.csv", names[0], *samples.FLAGS, *rules, limits[0], "12.5%")[0] == 0
    assert all(title in Path("costs.svg").read_text() for title in ("Balanced districts", "Least margin"))
