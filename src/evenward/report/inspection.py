"""What `evenward inspect` prints."""

import shlex
from collections.abc import Mapping
from typing import Any

from evenward.errors import counted, printable, shorten, some
from evenward.report.words import amount


def inspection_text(facts: Mapping[str, Any]) -> str:
    about = {}
    if len(facts["layers"]) > 1:
        about["Layers"] = some(facts["layers"], 30)
    if facts["rows"] is not None:
        about["Rows"] = f"{facts['rows']:,}{', with shapes' if facts['shapes'] else ''}"
    if facts["id"] or facts["ids"]:
        others = [name for name in facts["ids"] if name != facts["id"]]
        also = f"; {some(others)} could be too" if others else ""
        about["Id"] = f"{shorten(facts['id'])}{also}" if facts["id"] else f"perhaps {some(others)}"
    if pieces := facts["pieces"]:
        sizes = f" of {some([f'{size:,}' for size in pieces])} units" if len(pieces) > 1 else ""
        about["Neighbours"] = f"{counted(facts['edges'], 'edge')}, in {counted(len(pieces), 'piece')}{sizes}"
    parts = [_columns(facts["columns"]), [f"{title:12}{text}" for title, text in about.items()]]
    if facts["trouble"]:
        parts.append(["To know", *(f"- {text}" for text in facts["trouble"])])
    if command := facts["command"]:
        parts.append(["To start, with the groups and the share that you need:", f"  {printable(command)}"])
        if facts["population"]:
            whole = f"--districts K --population {shlex.quote(facts['population'])} --objective count"
            parts[-1].append(f"For a whole plan, add: {printable(whole)}")
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def starting_command(path: str, keywords: Mapping[str, str], *, linked: bool, shapes: bool) -> str:
    flags = [
        f"--{name}{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"
        for name, value in keywords.items()
    ]
    flags += [] if linked else ["--complete"]
    flags += ["--min-share 45% -o plan.csv", *(["-o map.html"] if shapes else [])]
    path = f"./{path}" if path.startswith("-") else path
    return f"evenward solve {shlex.quote(path)} {' '.join(flags)}"


def _columns(columns: list[dict[str, Any]]) -> list[str]:
    rows = [("Column", "Total", "")] if columns else []
    for column in columns:
        notes = [f"{column['blank']:,} blank"] if column["blank"] else []
        if column["total"] is None and column["distinct"]:
            notes.insert(0, f"{counted(column['distinct'], 'value')}, such as {column['example']}")
        rows.append(
            (
                shorten(column["name"]),
                "" if column["total"] is None else amount(column["total"]),
                "; ".join(notes),
            )
        )
    name_width, total_width = (max((len(row[at]) for row in rows), default=0) for at in (0, 1))
    return [f"{name:{name_width}}  {total:>{total_width}}  {note}".rstrip() for name, total, note in rows]
