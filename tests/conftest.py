import os
from pathlib import Path

import pytest

from evenward.cli.main import main


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and the referee, which is not part of the project."""
    folder = Path(os.environ.get("EVENWARD_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "data").is_dir():
        reason = f"no real data in {folder}; set EVENWARD_SHARED to its folder"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return folder


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder; return its exit code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        code = main([str(word) for word in words])
        return (code, *capsys.readouterr())

    return run
