"""Districts whose people are joined only across water."""

import numpy as np

from evenward.errors import counted, shorten, some
from evenward.model.plan import UNCOVERED
from evenward.report.checked_plan import CheckedPlan


def water_warning(checked: CheckedPlan) -> str:
    """Return a sentence on the districts that would fall apart without their units of water, if any would."""
    region, labels, graph = checked.region, checked.plan.labels, checked.region.graph
    if graph.complete or not region.attributes or not (water := region.attributes.water()).any():
        return ""
    whole, dry = graph.pieces_within(labels), graph.pieces_within(np.where(water, UNCOVERED, labels))
    shores = np.unique(dry[~water & (labels != UNCOVERED) & (checked.problem.people.values > 0)])
    crossed = np.bincount(whole[shores], minlength=region.units)[whole] > 1
    if not crossed.any():
        return ""
    # The water to blame is each body of it that touches two shores of its district.
    bodies = graph.pieces_within(np.where(water, labels, UNCOVERED))
    tails, heads = graph.tails, graph.neighbours
    landings = water[tails] & ~water[heads] & crossed[tails] & (labels[tails] == labels[heads])
    touched = np.unique([bodies[tails[landings]], dry[heads[landings]]], axis=1)[0]
    between = water & (np.bincount(touched, minlength=region.units)[bodies] > 1)
    names = [checked.plan.names[district] for district in np.unique(labels[crossed]).tolist()]
    noun = checked.problem.words.district
    who = (
        f"{noun.capitalize()} {shorten(names[0])} hangs"
        if len(names) == 1
        else f"{counted(len(names), noun)} ({some(names)}) hang"
    )
    return (
        f"{who} together only through water: {some([region.ids[unit] for unit in np.flatnonzero(between)])}. "
        "If that must not count, list the pairs of neighbours to part in `unlink=`."
    )
