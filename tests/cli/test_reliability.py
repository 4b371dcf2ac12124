"""Nothing is lost when a disk is full, a file is busy or the user interrupts."""

import csv
import errno
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest
import samples
from samples import FLAGS, the_map

import evenward
from evenward.api import sweeping
from evenward.io.outputs.spreadsheets import csv_text

OLD = {"plan.csv": "last week's plan", "proof.json": "last week's proof", "table.csv": "last week's table"}
OUTPUTS = ["-o", "plan.csv", "-o", "new.json", "--district-table", "table.csv", "--certificate", "proof.json"]
SHAPES = ["--id", "GEOID20", "--groups", "red,blue", "--min-share", "45%"]
needs_a_full_device = pytest.mark.skipif(
    not os.path.exists("/dev/full"), reason="this system has no /dev/full"
)


@pytest.fixture
def folder(cli):
    """The sample map beside last week's outputs; and a function that lists what the folder holds."""
    samples.write()
    for name, text in OLD.items():
        Path(name).write_text(text)
    return lambda: {path: path.is_file() and path.read_bytes() for path in Path().iterdir()}


def fail(monkeypatch, step, name, error):
    original = getattr(Path, step)

    def failing(self, *arguments):
        if name in self.name:
            raise error
        return original(self, *arguments)

    monkeypatch.setattr(Path, step, failing)


def command(*words, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.run([sys.executable, "-m", "evenward", *words], **options)


@pytest.mark.parametrize("name", ["plan.csv", "table.csv", "proof.json"])
@pytest.mark.parametrize("step", ["write_bytes", "replace"])
def test_outputs_are_replaced_all_together_or_not_at_all(cli, folder, monkeypatch, step, name):
    before = folder()
    fail(monkeypatch, step, name, OSError(errno.ENOSPC, "No space left on device"))
    code, out, err = cli("solve", "units.csv", *FLAGS, *OUTPUTS)
    assert (code, folder()) == (2, before) and f"{name} can't be written: No space" in err
    assert "Wrote" not in out


def test_an_interrupt_among_the_outputs_puts_the_old_ones_back(cli, folder, monkeypatch):
    before = folder()
    fail(monkeypatch, "replace", "proof.json", KeyboardInterrupt())
    assert (cli("solve", "units.csv", *FLAGS, *OUTPUTS)[0], folder()) == (130, before)


def test_a_sweep_that_cant_write_keeps_its_runs_and_nothing_else(cli, folder, monkeypatch):
    before = folder()
    fail(monkeypatch, "write_bytes", "table.csv", OSError(errno.ENOSPC, "No space left on device"))
    assert cli("sweep", "units.csv", *FLAGS, "-o", "table.csv", "--certificate", "proof.json")[0] == 2
    assert folder() == before | {Path("evenward-runs"): False} and len(os.listdir("evenward-runs")) == 1


def test_a_sweep_goes_on_if_its_runs_cant_be_saved(cli, folder, monkeypatch):
    fail(monkeypatch, "write_bytes", ".json", OSError(errno.ENOSPC, "No space left on device"))
    code, _, err = cli("sweep", "units.csv", *FLAGS, "--seed", "0,1", "-o", "table.csv")
    assert code == 0 and err.count("is not saved") == 1 and Path("table.csv").read_text().count("\n") == 3


def test_a_sweep_interrupted_before_its_first_run_writes_nothing(cli, folder, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    before = folder()
    monkeypatch.setattr(sweeping, "run_search", interrupted)
    assert (cli("sweep", "units.csv", *FLAGS, "-o", "table.csv")[0], folder()) == (130, before)


@pytest.mark.parametrize(
    ("written", "read", "part"),
    [
        ("map.shp", "map.shp", "map.dbf"),
        ("map.shp", "map.dbf", "map.shp"),
        ("map.shp", "map.shp", "map.CPG"),
        ("map.gpkg", "map.gpkg", "map.gpkg-wal"),
    ],
)
def test_no_output_is_a_part_of_an_input(cli, folder, written, read, part):
    the_map().to_file(written)
    before = folder()
    code, _, err = cli("solve", read, *SHAPES, "--certificate", part)
    assert (code, folder()) == (2, before) and "a part of the input" in err


@needs_a_full_device
@pytest.mark.parametrize("words", [["solve", "units.csv", *FLAGS, *OUTPUTS], ["--help"]])
def test_a_full_stdout_gets_one_message(folder, words):
    before = folder()
    with open("/dev/full", "w") as full:
        done = command(*words, stdout=full)
    assert (done.returncode, folder()) == (2, before)
    assert done.stderr.count("\n") == 1 and "standard output" in done.stderr and "No space" in done.stderr


@needs_a_full_device
def test_a_full_stderr_or_a_reader_that_left_loses_no_plan(folder):
    reading, writing = os.pipe()
    os.close(reading)
    with open("/dev/full", "w") as full, open(writing, "w") as closed:
        words = ["solve", "units.csv", *FLAGS[:2], *FLAGS[4:], "-o", "plan.csv"]
        assert command(*words, stdout=closed, stderr=full).returncode == 141
    assert Path("plan.csv").read_text().startswith("id,District")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size to set")
def test_a_full_or_damaged_cache_is_no_obstacle(tmp_path):
    script = (
        "import resource, sys, numpy; from evenward.methods.common.columns import Columns, pack;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2);"
        "print(pack(Columns.of([[0], [0], [1]]), numpy.arange(3), numpy.zeros(2, bool)))"
    )

    def warnings_with_room_for(size):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run([sys.executable, "-c", script, str(size)], env=environment, capture_output=True)
        assert done.stdout == b"[0 2]\n", done
        return done.stderr

    assert b"can't be kept" in warnings_with_room_for(256) and not list(tmp_path.rglob("*-*"))
    assert not warnings_with_room_for(2**30)
    [code] = tmp_path.rglob("*.nbc")
    code.write_bytes(code.read_bytes()[:100])
    assert not warnings_with_room_for(2**30) and code.stat().st_size > 100


def test_a_full_temporary_folder_is_not_blamed_on_the_zip(cli, folder, monkeypatch):
    with zipfile.ZipFile("units.zip", "w") as archive:
        archive.write("units.csv")
    fail(monkeypatch, "open", "data.csv", OSError(errno.ENOSPC, "No space left on device"))
    code, _, err = cli("solve", "units.zip", *FLAGS)
    assert code == 2 and "temporary folder" in err and "No space" in err
    the_map().to_file("map.shp")
    monkeypatch.setattr(tempfile, "tempdir", "absent")
    with pytest.raises(evenward.InputError, match="TMPDIR"):
        evenward.read("map.shp", groups="red,blue")


def test_line_breaks_stay_in_their_cells():
    rows = [["x\r=2+2", "y\n=2+2"], ["z\r\n", "plain"]]
    assert list(csv.reader(csv_text(rows).splitlines(keepends=True))) == rows
    assert csv_text([["a", 1]]) == "a,1\n"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_being_told_to_stop_leaves_no_drafts(folder, name):
    script = (
        "import os, signal, evenward.cli.main, evenward.api.results as results;"
        f"results.Result.write_certificate = lambda *_: os.kill(os.getpid(), signal.{name});"
        f"signal.signal(signal.{name}, signal.SIG_DFL); evenward.cli.main.run()"
    )
    before = folder()
    done = subprocess.run([sys.executable, "-c", script, "solve", "units.csv", *FLAGS, *OUTPUTS])
    assert (done.returncode, folder()) == (130, before)


def test_a_repeated_flag_warns_of_the_value_that_it_drops(cli, folder):
    code, out, err = cli("solve", "units.csv", *FLAGS, "--min-share", "40%", "--id", "id", "--json")
    assert (code, json.loads(out)["rules"]["min_share"]) == (0, "2/5")
    assert err == "Warning: --min-share is given twice. '40%' is used, and '45%' is not.\n"


def test_json_opens_in_any_encoding(cli):
    result = evenward.solve(evenward.read(the_map(), groups="red,blue"), c=3)
    result.write_graph("graph.json")
    assert json.loads(Path("graph.json").read_text("ascii"))["nodes"][0]["town"] == "Côte"
