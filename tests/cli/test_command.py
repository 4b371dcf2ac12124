import json
import os
import random
import re
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import oracle
import pytest
import samples
from samples import FLAGS

import evenward
from evenward.report.progress import ProgressLine


def test_solve_then_check(cli):
    samples.write()
    code, out, _ = cli(
        "solve", "units.csv", *FLAGS, "-o", "plan.csv", "-o", "plan.json", "--certificate", "proof.json"
    )
    assert code == 0
    assert out.startswith(
        "Balanced districts cover 67.7% of the total count: 42,000 of 62,000.\nNo plan covers more."
    )
    assert re.fullmatch(r"id,District\n0100\d,1\n(0100\d,[12]\n){3}", Path("plan.csv").read_text())
    for plan in ("plan.csv", "plan.json"):
        code, out, _ = cli("check", "units.csv", plan, *FLAGS, "--certificate", "proof.json", "--json")
        facts = json.loads(out)
        assert (code, facts["valid"], facts["covered"], facts["certified_bound"]) == (0, True, 42000, 42000)
    assert cli("check", "units.csv", "plan.csv", *FLAGS[:-1], "50%")[0] == 1
    assert sorted(os.listdir()) == ["edges.csv", "plan.csv", "plan.json", "proof.json", "units.csv"]


def test_json_keys_are_the_results_attributes(cli):
    samples.write()
    facts = json.loads(cli("solve", "units.csv", *FLAGS, "--json")[1])
    result = evenward.solve(
        evenward.read("units.csv", adjacency="edges.csv", groups=["red", "blue"]), min_share="9/20"
    )
    keys = (
        "covered total units edges districts balanced_districts cut_edges certified_bound upper_bound "
        "gap status"
    )
    for key in [*keys.split(), "method", "guarantee", "seed"]:
        assert facts[key] == getattr(result, key)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--min-share", "45"], "Write 45% or 0.45"),
        (["--min-share", "51%"], "can't all hold"),
        (["--min-share", "1/0"], "not a number"),
        (["-c", "3"], "not both"),
        (["--gap", "2"], "percent sign"),
        (["--max-units", "0"], "1 or more"),
        (["--time-limit", "soon"], "not a number"),
        (["--method", "luck"], "packing"),
        (["--complete"], "Give one of them"),
        (["--groups", "red"], "two groups"),
        (["--adjacency", "edge.csv"], "Did you mean edges.csv"),
        (["--adjacency", "https://example.org/edges.csv"], "fetches nothing"),
        (["-o", "nowhere/plan.csv"], "no folder nowhere"),
        (["-o", "plan.txt"], ".csv"),
        (["-o", "units.csv"], "is an input"),
        (["--certificate", "."], "a folder"),
        (["--certificate", "kept.csv"], "two outputs"),
        (["--min", "45%"], "Unrecognized"),
    ],
)
def test_bad_usage_gets_one_message_and_touches_nothing(cli, words, message):
    samples.write()
    Path("kept.csv").write_text("precious")
    code, out, err = cli("solve", "units.csv", *FLAGS, "-o", "kept.csv", *words)
    assert (code, out, err.count("\n")) == (2, "", 1 + (words[0] in FLAGS))  # A repeated flag warns.
    assert message in err.splitlines()[-1]
    assert Path("kept.csv").read_text() == "precious"
    assert sorted(os.listdir()) == ["edges.csv", "kept.csv", "units.csv"]


@pytest.mark.parametrize("table", ["a,0,0\nb,0,0\n", "a,5,0\nb,3,0\n", "a,5,0\nb,0,5\n"])
def test_an_empty_plan_is_a_valid_answer(cli, table):
    samples.write("id,red,blue\n" + table, "from,to\n")
    facts = json.loads(cli("solve", "units.csv", *FLAGS, "-o", "plan.csv", "--json")[1])
    assert (facts["covered"], facts["gap"], facts["status"], facts["districts"]) == (0, 0, "optimal", 0)
    assert cli("check", "units.csv", "plan.csv", *FLAGS)[0] == 0


def test_ids_stay_text_in_a_spreadsheet_and_read_back(cli):
    ids = ["=1+1", "'=1+1", "@x", "-5", 'a,"b"', "é"]
    graph = nx.Graph()
    graph.add_nodes_from(ids, red=1, blue=1)
    region = evenward.read(graph, groups="red,blue")
    result = evenward.solve(region, c=2)
    result.write("plan.csv")
    assert Path("plan.csv").read_text("utf-8").splitlines()[1:5] == ["'=1+1,1", "''=1+1,2", "'@x,3", "-5,4"]
    assert evenward.check(region, "plan.csv", c=2).assignment == {
        unit: str(n) for unit, n in result.assignment.items()
    }


def test_demo(cli):
    code, out, _ = cli("demo", "-o", "city")
    assert code == 0
    assert "synthetic" in out and "Valid." in out
    new, old = map(
        int,
        re.search(r"(\d+) of 10 districts.*today.csv has (\d+) of 10 balanced\.", out, re.DOTALL).groups(),
    )
    assert new > old and Path("city/districts.png").exists() and Path("city/map.html").exists()


def test_help_loads_no_heavy_library():
    script = "import sys, evenward.cli.main as m; m.main([]); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_same_plan_whatever_the_hash_seed_and_workers(cli):
    cli("generate", "city", "--size", 3000, "-o", "city.json")
    plans = set()
    for hashes, workers in ((1, 1), (2, 3)):
        flags = "--groups orange,purple -c 2.1 -o again.csv --workers"
        command = [
            sys.executable,
            "-m",
            "evenward",
            "solve",
            "city.json",
            *flags.split(),
            str(workers),
        ]
        subprocess.run(
            command, check=True, capture_output=True, env=os.environ | {"PYTHONHASHSEED": str(hashes)}
        )
        plans.add(Path("again.csv").read_text())
    assert len(plans) == 1


def hard_graph():
    rng = random.Random(0)
    counts = [(rng.randrange(10**6), rng.randrange(10**5))[:: rng.choice([1, 1, 1, -1])] for _ in range(300)]
    return oracle.with_counts(nx.gnp_random_graph(300, 0.1, seed=0), counts)


@pytest.mark.parametrize("seconds", [0, 0.5])
def test_the_time_limit_leaves_a_valid_plan_and_certificate(seconds):
    region = oracle.region_of(hard_graph())
    result = evenward.solve(region, min_share="48%", gap=0, time_limit=seconds)
    assert result.status == "time-limit"
    assert evenward.check(region, result.assignment, min_share="48%", certificate=result.certificate).valid


def test_ctrl_c_writes_the_plan_so_far(cli, monkeypatch):
    Path("graph.json").write_text(json.dumps(nx.adjacency_data(hard_graph())))
    monkeypatch.setattr(
        ProgressLine, "__call__", lambda _, now: now.covered and signal.raise_signal(signal.SIGINT)
    )
    flags = ["--groups", "g0,g1", "--min-share", "48%", "--json"]
    code, out, _ = cli("solve", "graph.json", *flags, "--gap", "0", "-o", "plan.csv")
    assert (code, json.loads(out)["status"]) == (130, "interrupted")
    verdict = json.loads(cli("check", "graph.json", "plan.csv", *flags)[1])
    assert verdict["valid"] and verdict["covered"] == json.loads(out)["covered"] > 0


def test_the_progress_line_is_for_terminals(capsys, monkeypatch):
    line = ProgressLine(sys.stderr)
    for _ in range(2):
        line(evenward.Progress(1.0, compiling=True))
    assert capsys.readouterr().err == "First run: compiling for this machine. Later runs skip this.\n"
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    line(evenward.Progress(2.0, False, 990, 1000))
    assert capsys.readouterr().err == "\rsearching  cover 990  bound 1,000  gap 1%  2.0 s"
