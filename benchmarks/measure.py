"""Time whole commands, and print tables."""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

EVENWARD = [sys.executable, "-m", "evenward"]


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    facts: Any


def run(*words: object) -> Run:
    """Run a command that prints JSON, and take its wall time and peak memory."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        started = time.perf_counter()
        process = subprocess.Popen([str(word) for word in words], stdout=out, stderr=err)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if process.returncode:
            raise RuntimeError(f"{words} failed:\n{err.read().decode()}{out.read().decode()}")
        return Run(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), json.load(out))


def median_run(times: int, *words: object) -> Run:
    return sorted((run(*words) for _ in range(times)), key=lambda one: one.seconds)[times // 2]


def require_agreement(referee: Path, table: Path, plan: Path, flags: Sequence[object], facts: Any) -> None:
    judged = run(sys.executable, referee, table, plan, *(own for own in flags if own != "--json"))
    if any(judged.facts[key] != facts[key] for key in ("covered", "balanced_districts", "cut_edges")):
        raise SystemExit(f"{table.name}: the referee disagrees")


def script(name: str) -> list[object]:
    return [sys.executable, Path(__file__).with_name(name)]


def milp(case: Any, seconds: float, peer: Path | None) -> Run:
    """The assignment MILP to a gap of 0.1%. A `peer` script takes the same words, then a plan's path."""
    words = [case.table, case.neighbours, case.id, case.groups, case.share, seconds, 0.001]
    return run(sys.executable, peer, *words, os.devnull) if peer else run(*script("milp_baseline.py"), *words)


def heading(*names: str) -> None:
    print(f"\n{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    row(names)
    print("|---" + "|--:" * (len(names) - 1) + "|")


def row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
