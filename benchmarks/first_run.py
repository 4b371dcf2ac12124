"""Whole-command time with nothing compiled, beside the MILP. The runs take turns, as machines drift."""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from measure import EVENWARD, heading, milp, row, run
from regions import Case, generated, real

#: The time limit of the whole plan, which does not count compiling.
SEARCH_SECONDS = 2


def first_run(case: Case, more: list[object], setting: str) -> float:
    with tempfile.TemporaryDirectory() as empty:
        settings = [f"NUMBA_CACHE_DIR={empty}", *filter(None, [setting])]
        return run("env", *settings, *EVENWARD, "solve", case.table, *case.flags, *more).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder with precincts/")
    parser.add_argument("--peer", type=Path, help="another script to run in place of milp_baseline.py")
    parser.add_argument("--other", type=Path, help="the src folder of another version, to time as well")
    parser.add_argument("--plain", action="store_true", help="time plain Numba as well")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        case = real(options.data, "precincts/NC") if options.data else generated(Path(scratch), 2500)
        people = "TOTAL_POP" if options.data else "people"
        whole = [
            "--districts",
            14,
            "--population",
            people,
            "--tolerance",
            "5%",
            "--time-limit",
            SEARCH_SECONDS,
        ]
        times: dict[str, list[float]] = {}
        for _ in range(options.runs):
            times.setdefault("The MILP, to 0.1%", []).append(milp(case, 600, options.peer).seconds)
            for name, setting in [
                ("", ""),
                *[(", other version", f"PYTHONPATH={options.other}")] * bool(options.other),
                *[(", plain Numba", "EVENWARD_JIT=numba")] * options.plain,
            ]:
                times.setdefault(f"Stars, to 0.1%{name}", []).append(first_run(case, [], setting))
                times.setdefault(f"A whole plan{name}", []).append(first_run(case, whole, setting))
    heading(case.name, "Median, s", "Range, s", "Over the MILP's")
    baseline = median(times["The MILP, to 0.1%"])
    for name, own in times.items():
        ratio = f"{median(own) / baseline:.2f}×" if name.startswith("Stars") else ""
        row([name, f"{median(own):.1f}", f"{min(own):.1f} to {max(own):.1f}", ratio])


if __name__ == "__main__":
    main()
