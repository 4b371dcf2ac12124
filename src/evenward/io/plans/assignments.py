"""Plans that others hand us: a table of unit and district, outlines, JSON, or a mapping."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from evenward.errors import InputError, counted, shorten, some, warn
from evenward.io.formats import check_format
from evenward.io.opening import as_table, open_file, without_layer_option
from evenward.io.plans.areas import Area, units_within
from evenward.io.plans.columns import USUAL_NAMES, from_rows
from evenward.io.plans.outlines import are_outlines, from_outlines
from evenward.io.readings import only_reading
from evenward.io.tables import delimited
from evenward.io.tables.attributes import TableAttributes
from evenward.io.tables.ids import UNKNOWN, Matches, as_text, loose, loose_set, match
from evenward.io.tables.source import Source
from evenward.io.text import blank, names_nothing
from evenward.model.arrays import Ints
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.region import Region

_AS_IDS = "its keys as ids"


class ReadPlan(NamedTuple):
    """A plan, the faults that a Plan can't hold, and any rules that its file says it was drawn under."""

    plan: Plan
    faults: list[str]
    rules: Any = None


def read_plan(
    region: Region,
    given: Any,
    column: str | None = None,
    districts: int | None = None,
    *,
    whole: bool = False,
) -> ReadPlan:
    """Read a plan. Its faults are unknown units, and units listed twice.

    `column` holds the district in a file. A plan that should have so many `districts` is `whole`.
    """
    source, rules = "the plan", None
    if (
        isinstance(given, str)
        and not os.path.exists(given)
        and region.attributes
        and (region.attributes.has(given) or region.attributes.has(re.sub(r":\d{1,4}$", "", given)))
    ):
        categories = region.attributes.categories(given, "the plan", places=False)
        labels = [categories.names[code] if code >= 0 else None for code in categories.values.tolist()]
        plan, faults, _ = _assign(region, region.ids, labels, given)
        return ReadPlan(replace(plan, column=categories.name), faults)
    if isinstance(given, str | os.PathLike):
        source = str(given)
        with without_layer_option():
            given = open_file(given, [region.id_column, *([column] if column else USUAL_NAMES)])
        given = as_table(_among_records(given, source), source)
        if isinstance(given, Source | delimited.Rows):
            if isinstance(given, Source) and are_outlines(region, given):
                title, units, labels = from_outlines(region, given, column, whole=whole or bool(districts))
            else:
                title, units, labels = from_rows(region, given, column)
            found = _assign(region, units, labels, source)
            _refuse_a_doubtful_zero(region, found.plan, f"{source}: 0 in {title}", districts)
            return found
        given, rules = _in_document(given, source), given.get("rules") if "assignment" in given else None
    elif type(given).__module__.startswith("gerrychain"):
        return _from_gerrychain(region, given)
    if not hasattr(given, "items") or hasattr(given, "columns"):
        raise InputError(
            f"{source} is not a plan. Give a file, a column's name, or a mapping from unit id to district."
        )
    if _lists_members(region, given):
        warn(f"{source}: read as each district's list of units.")
        pairs = [(unit, label) for label, members in given.items() for unit in members]
    else:  # Districtr keeps each unit's district in a list.
        pairs = [
            (unit, label)
            for unit, assigned in given.items()
            for label in (assigned if isinstance(assigned, list) else [assigned])
        ]
    return _assign(region, [unit for unit, _ in pairs], [label for _, label in pairs], source)._replace(
        rules=rules
    )


def _lists_members(region: Region, given: Any) -> bool:
    """Return whether a mapping goes from district to units. Districtr's lists go the other way."""
    lists = [value for _, value in given.items()]
    if not all(isinstance(value, list | set | frozenset) for value in lists):
        return False
    ids, members = loose_set(region.ids), [loose(unit) for value in lists for unit in value]
    # A district comes again in unit after unit's list, but a unit is in one district's.
    return len(ids.intersection(members)) > max(len(members) / 2, len(ids & loose_set([*given.keys()])))


def _among_records(content: Any, source: str) -> Any:
    """Return the plan that one of the records of JSON Lines holds, or else the content as it is."""
    records = [
        record for record in (content if isinstance(content, list) else [content]) if isinstance(record, dict)
    ]
    plans = [
        record[key]
        for record in records
        for key in ("plan", "assignment")
        if isinstance(record.get(key), dict | list)
    ]
    if len(plans) > 1:
        raise InputError(
            f"{source} holds {len(plans):,} plans, as JSON Lines or in a list. Keep one of them."
        )
    return {"assignment": plans[0]} if plans and "format" not in records[0] else content


def _in_document(document: Any, source: str) -> Any:
    """Return the mapping of unit to district that a JSON document holds.

    The document is evenward's JSON; Districtr's, which has no format number; or the mapping itself.
    """
    if isinstance(document, dict) and "format" not in document:
        if "assignment" in document:
            return document["assignment"]
        if document and not any(isinstance(label, dict) for label in document.values()):
            return document
    check_format(document, source, "plan", "assignment")
    return document["assignment"]


def _pieces(region: Region, plan: Plan) -> Ints:
    """Return the number of connected pieces in each district."""
    graph, labels = region.graph, plan.labels
    if graph.complete:
        return np.ones(len(plan.names), np.int64)
    leaders = graph.pieces_within(labels) == np.arange(graph.units)
    return np.bincount(labels[leaders & (labels != UNCOVERED)], minlength=len(plan.names))


def _refuse_a_doubtful_zero(region: Region, plan: Plan, where: str, districts: int | None) -> None:
    """Raise InputError if the label 0 could be either a district or no district.

    Some programs number districts from 0, and others write 0 for none.
    """
    if len(plan.names) > 1 and not str(plan.names[0]).strip("0") and len(plan.names) != districts:
        pieces = _pieces(region, plan)
        if pieces[0] > 1 and (pieces[1:] == 1).all():
            raise InputError(
                f"{where} may be a district that falls into {pieces[0]:,} pieces, or mean no district. Leave "
                "those cells blank if it means none; otherwise give it another number."
            )


def _from_gerrychain(region: Region, given: Any) -> ReadPlan:
    """Read a GerryChain partition, or its assignment, as a plan and its faults.

    A partition numbers its nodes afresh, and its `assignment` alone does not say how.
    """
    assignment = getattr(given, "assignment", given)
    if not hasattr(assignment, "items"):
        raise InputError(f"A {type(given).__name__} is not a plan. Give a Partition.")
    nodes, labels = list(assignment), [assignment[node] for node in assignment]
    if assignment is not given:
        graph = given.graph
        keys = [graph.original_nx_node_id_for_internal_node_id(node) for node in nodes]
        named = [graph.node_data(node).get(region.id_column) for node in nodes]
        return _assign(
            region,
            keys if None in named or region.index.keys() == set(keys) != set(named) else named,
            labels,
            "the partition",
        )
    # The numbers follow the order of its graph's nodes, which only a region read from a graph must share.
    from_graph = isinstance(region.attributes, TableAttributes) and region.attributes.from_graph
    if region.ids == tuple(range(region.units)) and set(nodes) == set(region.ids):
        if not from_graph:
            warn(
                "The assignment: read its node numbers as ids. Give the Partition itself to be sure of them."
            )
        return _assign(region, nodes, labels, "the assignment")
    readings = {_AS_IDS: nodes} if from_graph and set(nodes) <= region.index.keys() else {}
    if from_graph and set(nodes) == set(range(region.units)):
        readings["its keys as the units' places in order"] = [region.ids[node] for node in nodes]
    plans = {how: _assign(region, units, labels, "the assignment")[0] for how, units in readings.items()}
    contiguous_plans = {how: plan for how, plan in plans.items() if (_pieces(region, plan) == 1).all()}
    remedy = "Give the Partition itself."
    if not contiguous_plans:
        raise InputError(
            "The assignment has GerryChain's own node numbers, which don't say which units they are. "
            f"{remedy}"
        )
    say = _AS_IDS not in contiguous_plans
    return ReadPlan(
        only_reading("The assignment", contiguous_plans, lambda plan: plan.labels.tobytes(), remedy, say=say),
        [],
    )


def district_name(label: object) -> str | None:
    """Return a label as it is compared, or None if it means no district."""
    name = "" if blank(label) else re.sub(r"^(\d+)\.0$", r"\1", unicodedata.normalize("NFKC", as_text(label)))
    return None if names_nothing(name) else name


def _assign(region: Region, names: Sequence[Any], labels: Sequence[Any], source: str) -> ReadPlan:
    # An area's code may be some unit's id too.
    only_areas = bool(len(names)) and all(isinstance(name, Area) and name.listed for name in names)
    matches = (
        Matches(np.full(len(names), UNKNOWN), list(dict.fromkeys(names)), {})
        if only_areas
        else match(region.ids, names, source)
    )
    rows = [(unit, row) for row, unit in enumerate(matches.units.tolist()) if unit != UNKNOWN]
    within = units_within(region, matches.unknown, len(rows), source)
    if within:
        warn(
            f"{source}: assigned all the units within {counted(len(within), 'area')} ({some(list(within))})."
        )
        owners: dict[int, Any] = dict.fromkeys(unit for unit, _ in rows)
        # A unit goes by its own row, or else by that of its smallest area.
        for _, row in sorted((len(within[name]), row) for row, name in enumerate(names) if name in within):
            rows += [
                (unit, row)
                for unit in within[names[row]]
                if owners.setdefault(unit, names[row]) == names[row]
            ]
    faults = []
    if unknown := [name for name in matches.unknown if name not in within]:
        faults.append(
            f"The plan names {counted(len(unknown), 'unit')} that the region lacks: {some(unknown)}."
        )
    times = Counter(unit for unit, _ in rows)
    faults += [
        f"Unit {shorten(region.ids[unit])} is listed more than once."
        for unit in sorted(times)
        if times[unit] > 1
    ]
    places: dict[str, int] = {}
    assigned, areas = [UNCOVERED] * region.units, np.full(region.units, -1) if within else None
    for unit, row in rows:
        if assigned[unit] == UNCOVERED and (name := district_name(labels[row])):
            assigned[unit] = places.setdefault(name, len(places))
            if areas is not None:
                areas[unit] = row
    # Districts are listed as people count: 2 before 10.
    ordered = sorted(
        places, key=lambda name: (not name.isdigit(), name.zfill(20) if name.isdigit() else name)
    )
    rank = np.full(len(places) + 1, UNCOVERED, np.int64)
    rank[[places[name] for name in ordered]] = np.arange(len(places))
    return ReadPlan(Plan(rank[assigned], ordered, areas=areas), faults)
