"""One HTML file that holds all it needs. Users' text reaches it only escaped, or as JSON data."""

import json
from base64 import b64encode
from collections.abc import Mapping
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from evenward.report import summary
from evenward.report.checked_plan import CheckedPlan
from evenward.report.comparison import moved_line
from evenward.report.districts import Column, readers_table
from evenward.report.lineup import Lineup
from evenward.report.maps.page_data import layer_choices, legends, map_data
from evenward.report.maps.scene import Scene
from evenward.report.page_tables import columns_table, plans_table, scores_section, splits_section
from evenward.report.scorecard import rules_table, winner_lines
from evenward.report.shares import dot_rows, span_of
from evenward.report.zones.page import changes_section, loads_section
from evenward.report.zones.sentences import other_answers
from evenward.report.zones.tables import page_columns
from evenward.report.zones.zoning import zoning_of

_SCRIPTS = ("highlight.js", "painting.js", "map.js", "dots.js", "table.js")
#: A map this many times as wide as high gets the page's whole width.
_WIDE = 2.2
#: A longer value, such as the rows of sites, is left out of the call that a page shows.
_LONGEST_VALUE = 200
_SHARES = """<section>
      <h2>Each district’s share</h2>
      <div id="dots"></div>
      <p class="note">A dark dot is a balanced district: it lies in the band in every row of its plan.</p>
    </section>"""


def page(lineup: Lineup, scene: Scene | None, facts: Mapping[str, Any], command: str | None) -> str:
    checked, assets = lineup.first, files("evenward.report") / "assets"
    script = "\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS)
    zoning = zoning_of(checked)
    columns = _district_columns(checked, facts)
    details = summary.details(facts, zoning) + ([summary.search_line(facts)] if "status" in facts else [])
    sentences = [*(other_answers(zoning, facts) if zoning else ()), *winner_lines(facts)]
    answers, rows = " ".join([*sentences, summary.several_line(facts)]).strip(), dot_rows(lineup)
    data = {
        "map": map_data(scene) if scene else None,
        "span": span_of(rows),
        "dots": [
            row._asdict()
            | {
                "shares": [None if np.isnan(share) else round(share, 5) for share in row.shares.tolist()],
                "balanced": row.balanced.astype(int).tolist(),
                "keys": row.keys.tolist(),
            }
            for row in rows
        ],
        "columns": [
            {"title": column.title, "values": column.values, "texts": list(map(column.text, column.values))}
            for column in columns
        ],
    }
    wide = not scene or lineup.compared or scene.canvas.width > _WIDE * scene.canvas.height
    return Template((assets / "page.html").read_text("utf-8")).substitute(
        style=(assets / "page.css").read_text("utf-8"),
        layout="several" if lineup.alternatives else "wide" if wide else "beside",
        headline=escape(summary.headline(facts, zoning)),
        verdict=escape(summary.verdict(facts, zoning)),
        moved=escape(moved_line(facts)) if lineup.compared else "",
        measures=f"<p>{escape(answers)}</p>" if answers else "",
        rules=plans_table(rules_table(facts)),
        scores=scores_section(facts) + splits_section(facts),
        alternatives=_alternatives(lineup, facts),
        details=escape("\n".join(details)),
        command=escape(command or _call(facts)),
        shares=_SHARES if rows else "",
        transfers=changes_section(zoning, facts) if zoning else "",
        loads=loads_section(zoning, facts) if zoning else "",
        listed=(f"{zoning.nouns.site.capitalize()}s" if zoning else "Districts")
        + " of plan 1" * bool(lineup.alternatives),
        layers=layer_choices(scene) if scene else "",
        legend=legends(scene) if scene else "",
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _call(facts: Mapping[str, Any]) -> str:
    ranked = ",".join(row["name"] for row in facts["objectives"])
    several = {name: facts[name] for name in ("plans", "min_difference") if facts.get(name)}
    rules = (
        f"{name}={text if len(text := repr(value)) <= _LONGEST_VALUE else '...'}"
        for name, value in (
            facts["rules"] | ({} if ranked in ("", "weight") else {"objective": ranked}) | several
        ).items()
    )
    return f"evenward.{'solve(region' if 'status' in facts else 'check(region, plan'}, {', '.join(rules)})"


def _district_columns(checked: CheckedPlan, facts: Mapping[str, Any]) -> list[Column]:
    zoning = zoning_of(checked)
    table = page_columns(zoning, facts["changes"]) if zoning else readers_table(checked, facts["changes"])
    return [column for column in table if column.title != "Faults" or any(column.values)]


def _alternatives(lineup: Lineup, facts: Mapping[str, Any]) -> str:
    """Return a table of the districts of each alternative."""
    return "".join(
        f"<details><summary>{escape(one.title)}</summary>"
        f"<div>{columns_table(_district_columns(one.other, its_facts))}</div></details>"
        for one, its_facts in zip(lineup.alternatives, facts.get("alternatives") or (), strict=True)
    )
