"""Write the synthetic maps, and say what to try on them."""

import shlex
from pathlib import Path
from typing import Any

from evenward.cli.streams import say
from evenward.io.outputs.atomic import check_outputs, write_json, write_text
from evenward.io.outputs.spreadsheets import csv_text

_CONTENTS = {
    "schools": "the schools and their seats",
    "schools-closed": "the same, with one closed and its neighbours enlarged",
    "schools-opened": "the same, with a new one",
    "today": "today's zones",
    "travel": "minutes by road",
    "pupils": "a point for each pupil, for --people",
}


def write_city(path: Path, town: dict[str, Any]) -> None:
    write_json(path, town)
    say(f"Wrote {path}, a synthetic map. To solve it:\n")
    _suggest(path, "--groups", "orange,purple", "-c", "20/9")


def write_school_town(path: Path, town: dict[str, Any], seed: int) -> None:
    from evenward.synthetic.school_town import school_town

    units, layers, tables = school_town(town, seed)
    paths = {name: path.with_stem(f"{path.stem}-{name}") for name in layers}
    paths |= {name: path.with_name(f"{path.stem}-{name}.csv") for name in tables}
    check_outputs([path, *paths.values()])
    write_json(path, units)
    for name, layer in layers.items():
        write_json(paths[name], layer)
    for name, rows in tables.items():
        write_text(paths[name], csv_text(rows))
    say(f"Wrote {path}, a synthetic map, and beside it:\n")
    for name, written in paths.items():
        say(f"  {written}: {_CONTENTS[name]}")
    sites = ["--population", "pupils", "--sites", paths["schools"]]
    say("\nTo draw zones that mix its groups:\n")
    _suggest(path, "--groups", "orange,purple,green", "-c", "6", *sites)
    say("\nTo get every school under capacity, with the fewest pupils moved:\n")
    today = ["--start", paths["today"], "--keep-islands", "--travel", paths["travel"]]
    _suggest(path, *sites, *today, "--max-load", "100%", "--objective", "moved")


def _suggest(*words: object) -> None:
    say(f"  evenward solve {shlex.join(map(str, words))}")
