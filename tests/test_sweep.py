import csv
import json
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from matplotlib.image import imread

import evenward
from evenward import sweeping
from evenward.methods.packing import rough, search
from evenward.synthetic.regions import city

CITY = city(500, seed=0)
FLAGS = ["--groups", "orange,purple"]
WHOLE = {"min_share": "45%", "districts": 6}


def comparable(results):
    return [(result.to_dict() | {"seconds": 0}, result.assignment, result.certificate) for result in results]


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
    assert (code, len(out.splitlines()), "Resuming: 6 of 6" in err) == (0, 7, True)


def test_a_run_with_no_plan_is_a_row_and_a_bad_value_stops_all(cli):
    cli("generate", "grid", "-o", "grid.json")
    words = ["sweep", "grid.json", *FLAGS, "-c", 3, "--steps", 1000, "--districts"]
    code, out, _ = cli(*words, "4,500", "--json", "-o", "plot.svg")
    assert (code, [run["status"] == "no-plan" for run in json.loads(out)]) == (1, [False, True])
    assert cli(*words, "5,many")[0] == 2
    assert len(list(Path("evenward-runs").iterdir())) == 1


def test_saved_runs_serve_only_the_same_question(tmp_path, monkeypatch):
    solved, carry_out = [], sweeping.carry_out
    monkeypatch.setattr(sweeping, "carry_out", lambda *given: solved.append(1) or carry_out(*given))

    def solves(region=CITY, **keywords):
        solved.clear()
        evenward.sweep(region, **{"min_share": "40%,45%", "runs": tmp_path} | keywords)
        return len(solved)

    assert [solves(), solves(), solves(min_share=[0.45, 0.47]), solves(workers=1)] == [2, 0, 1, 0]
    assert [solves(city(500, seed=1)), solves(max_units=3), solves(gap="1%"), solves(seed=1)] == [2] * 4
    for path in tmp_path.iterdir():
        saved = json.loads(path.read_text())
        saved["assignment"].popitem()
        path.write_text(json.dumps(saved))
    assert solves() == 2


def test_a_saved_run_of_format_1_opens(tmp_path):
    import networkx as nx

    graph = nx.path_graph("ab")
    graph.nodes["a"].update(red=9, blue=1)
    graph.nodes["b"].update(red=1, blue=9)
    saved = json.loads((Path(__file__).parent / "saved_run_1.json").read_text())
    (tmp_path / f"{saved['key'][:24]}.json").write_text(json.dumps(saved))
    [result] = evenward.sweep(evenward.read(graph, groups="red,blue"), min_share="45%", runs=tmp_path)
    assert (result.seconds, result.assignment) == (saved["seconds"], {"a": 1, "b": 1})


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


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


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler's address on loopback, and its two worker processes."""
    folder = tmp_path_factory.mktemp("cluster")
    dask, notice = [sys.executable, "-m", "dask"], folder / "scheduler.json"
    quiet = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    processes = [
        subprocess.Popen([*dask, "scheduler", *local, "--port", "0", "--scheduler-file", notice], **quiet)
    ]
    try:
        wait_for(lambda: notice.exists() and notice.read_text().endswith("}"))
        address = json.loads(notice.read_text())["address"]
        processes += [
            subprocess.Popen([*dask, "worker", address, *local, "--nthreads", "1", "--no-nanny"], **quiet)
            for _ in range(2)
        ]
        from distributed import Client

        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_searches_and_windows_on_a_cluster_equal_the_local_ones(cluster, monkeypatch):
    monkeypatch.setattr(search, "_MOST_FOR_SIMPLEX", 100)
    monkeypatch.setattr(rough, "_STAR_WINDOW", 100)
    for keywords in (WHOLE | {"steps": 100_000}, {"min_share": "45%"}):
        there = evenward.solve(CITY, **keywords, scheduler=cluster[0], time_limit=600)
        assert comparable([there]) == comparable([evenward.solve(CITY, **keywords)])
    from distributed import Client

    with Client(cluster[0]) as client:
        ran = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(ran.values()) > 4


def test_the_clock_stops_searches_on_a_cluster(cluster):
    result = evenward.solve(CITY, **WHOLE | {"steps": 10**12}, time_limit=1, scheduler=cluster[0])
    assert (result.status, result.districts) == ("time-limit", 6)


def test_a_killed_worker_loses_nothing(cluster):
    def kill(done, _):
        if done == 1:
            cluster[1][0].kill()

    there = evenward.sweep(
        CITY, **WHOLE | {"steps": 300_000}, seed=range(6), scheduler=cluster[0], progress=kill
    )
    assert cluster[1][0].wait() < 0
    assert comparable(there) == comparable(evenward.sweep(CITY, **WHOLE | {"steps": 300_000}, seed=range(6)))


def test_an_unreachable_scheduler_is_named():
    with socket.socket() as ours:  # Bound but not listening, so that no other program has the port.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(evenward.InputError, match=f"No Dask scheduler answers at {re.escape(address)}"):
            evenward.solve(CITY, c=3, scheduler=address)


def test_a_local_run_needs_no_dask():
    script = (
        "import sys; sys.modules['distributed'] = sys.modules['dask'] = None; import evenward;"
        "from evenward.synthetic.regions import grid; assert len(evenward.sweep(grid(9, 0), c='3,4')) == 2"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
