"""The directions of imports, and what earlier releases offered and wrote."""

import subprocess
import sys
from pathlib import Path


def test_imports_flow_one_way():
    script = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"
    done = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[1], capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


def test_nothing_that_a_release_offered_or_wrote_is_lost(shared):
    folders = [folder for folder in sorted((shared / "released").iterdir()) if folder.is_dir()]
    assert folders
    for folder in folders:
        done = subprocess.run([sys.executable, shared / "released.py", "verify", folder], capture_output=True)
        assert done.returncode == 0, (done.stdout + done.stderr).decode()
