"""One HTML file that holds all it needs. Users' text reaches it only escaped, or as JSON data."""

import json
from base64 import b64encode
from hashlib import sha256
from html import escape
from string import Template
from typing import Any

from evenward.report import answer, provenance
from evenward.report.maps.page_data import map_data
from evenward.report.maps.page_legend import legends
from evenward.report.page_sections import report_sections, terms_list
from evenward.report.page_tables import tables_data
from evenward.report.report import Facts, Report
from evenward.report.scripts import asset, joined_script

#: A longer value, such as the rows of sites, is left out of the call that a page shows.
_LONGEST_VALUE = 200
_MAP = """<section id="map" aria-label="Map">
    <div id="controls"></div>
    <div id="stage"><div id="maps"></div></div>
    <div id="legend">{}</div>
  </section>"""


def page(report: Report, command: str | None) -> str:
    checked, scene, words, title = report.checked, report.scene, report.words, report.presentation.title
    script, headline = joined_script("report.js"), answer.headline(report)
    data: dict[str, Any] = {"map": map_data(scene) if scene else None, "tables": tables_data(report)}
    if not scene:
        data["units"] = {
            "ids": list(map(str, checked.region.ids)),
            "districtOf": checked.plan.labels.tolist(),
        }
    header = [
        f"<h1>{escape(title or headline)}</h1>",
        f'<p class="answer">{escape(headline)}</p>' * bool(title),
        *(f"<p>{escape(paragraph)}</p>" for paragraph in answer.lead(report)),
    ]
    hint = f"Click a {words.district} for all its figures." + (
        " Double-click its row, or press Enter on it, to zoom there. On the map, drag or use the arrows to "
        "pan, "
        "and scroll, pinch or use + and − to zoom."
    ) * bool(scene)
    noun = words.site if report.zoning else words.district
    return Template(asset("page.html")).substitute(
        title=escape(title or headline),
        style=asset("parts.css") + asset("page.css"),
        layout="mapped" if scene else "",
        header="".join(header),
        map=_MAP.format(legends(scene)) if scene else "",
        listed=f"{noun.capitalize()}s" + " of plan 1" * bool(report.alternatives),
        hint=hint,
        sections=report_sections(report),
        method=_method(report),
        command=escape(command or _call(report.facts)),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _method(report: Report) -> str:
    sections = provenance.sections(report)
    return terms_list(sections.pop(provenance.METHOD)) + "".join(
        f"<details><summary>{heading}</summary>{terms_list(lines)}</details>"
        for heading, lines in sections.items()
        if heading != provenance.TERMS
    )


def _call(facts: Facts) -> str:
    ranked = ",".join(row["name"] for row in facts["objectives"])
    several = {name: facts[name] for name in ("plans", "min_difference") if facts.get(name)}
    rules = (
        f"{name}={text if len(text := repr(value)) <= _LONGEST_VALUE else '...'}"
        for name, value in (
            facts["rules"] | ({} if ranked in ("", "weight") else {"objective": ranked}) | several
        ).items()
    )
    return f"evenward.{'solve(region' if 'status' in facts else 'check(region, plan'}, {', '.join(rules)})"
