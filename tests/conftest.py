import gc
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from evenward.cli.main import main


def pytest_configure():
    # A shell's background job inherits a Ctrl-C that is ignored, and several tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    gc.freeze()  # The thousands of tests and their imports need not be scanned again and again.


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and the referee, which is not part of the project."""
    folder = Path(os.environ.get("EVENWARD_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "data").is_dir():
        reason = f"no real data in {folder}; set EVENWARD_SHARED to its folder"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return folder


@pytest.fixture
def referee(shared):
    """The findings of a checker that shares no code with evenward, on a plan that it must accept."""

    def judge(*words):
        done = subprocess.run([sys.executable, shared / "referee.py", *map(str, words)], capture_output=True)
        assert done.returncode == 0, done
        return json.loads(done.stdout)

    return judge


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder; return its exit code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        code = main([str(word) for word in words])
        return (code, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture
def start_app(tmp_path):
    """A function that starts the app, always on the same folder."""
    from serving import App

    started = []

    def begin(**how):
        started.append(App(tmp_path / "work", **how))
        return started[-1]

    yield begin
    for one in started:
        one.close()


@pytest.fixture
def app(start_app):
    return start_app()


@pytest.fixture
def town_app(app):
    """The app, with the example of schools and searches of a fixed length."""
    app.act("example", name="town")
    app.act("set", options={"time_limit": None, "steps": "200000"})
    return app
