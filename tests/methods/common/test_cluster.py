import json
import re
import socket
import subprocess
import sys

import pytest
import tuned
from samples import comparable, wait_for

import evenward
from evenward.methods.packing.tuning import Tuning
from evenward.synthetic.regions import city

CITY = city(500, seed=0)
WHOLE = {"min_share": "45%", "districts": 6}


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


def test_searches_and_patches_on_a_cluster_equal_the_local_ones(cluster):
    tuning = Tuning(simplex_units=100, patch_units=100)
    start = evenward.solve(CITY, **WHOLE, tolerance="30%", steps=1).assignment
    ranked = WHOLE | {"start": start, "objective": "count,moved,cut-edges", "steps": 50_000}
    for keywords in (WHOLE | {"steps": 100_000}, ranked, {"min_share": "45%"}):
        there = tuned.solve(CITY, tuning, **keywords, scheduler=cluster[0], time_limit=600)
        assert comparable([there]) == comparable([tuned.solve(CITY, tuning, **keywords)])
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


def test_the_loss_of_the_last_worker_is_reported_and_waited_out_only_so_long(cluster, monkeypatch):
    def kill(*_):
        for worker in cluster[1]:
            worker.kill()

    monkeypatch.setattr("evenward.methods.common.cluster._WORKER_SECONDS", 1)
    with (
        pytest.warns(evenward.InputWarning, match="no workers left"),
        pytest.raises(evenward.InputError, match="has no workers"),
    ):
        evenward.sweep(CITY, **WHOLE | {"steps": 10**12}, seed=[0, 1], scheduler=cluster[0], progress=kill)
