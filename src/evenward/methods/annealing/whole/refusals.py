"""Rules that plainly can't be kept, whatever the search might try."""

import numpy as np

from evenward.errors import InputError, NoPlanError, counted, keyword, shorten
from evenward.methods.common.conditions import protected_slack
from evenward.methods.common.pooled import exact_multipliers
from evenward.model.arrays import sums_by
from evenward.model.constraints.places import Places
from evenward.model.constraints.population import Population, most_districts_of
from evenward.model.constraints.protect import Protect
from evenward.model.constraints.sites import Sites
from evenward.model.problem import Problem


def refuse_impossible_sites(problem: Problem) -> None:
    """A district's fixed units must fit in it, and reach each other past those of the other districts."""
    if not (sites := problem.get(Sites)):
        return
    region, rule, site = problem.region, problem.the(Population), sites.fixed.values
    graph, island = region.graph, region.graph.pieces()
    piece = graph.pieces_within(site)
    for district, name in enumerate(map(shorten, sites.fixed.names)):
        own, most = np.flatnonzero(site == district), problem.windows[district].most
        if (people := int(rule.people.values[own].sum())) > most:
            raise InputError(
                f"The units that `sites=` gives {name} have a population of {rule.shown(people)}, and it may "
                f"have {rule.shown(most)} at most. Give it fewer units or a larger size, or raise "
                "`tolerance=`."
            )
        if len(own) > (problem.max_units or len(own)):
            raise InputError(
                f"`sites=` gives {name} {len(own):,} units, more than `max_units=` allows. Give it fewer, or "
                "raise that."
            )
        if graph.complete or not len(own) or not np.ptp(piece[own]):
            continue
        usable = (site < 0) | (site == district)
        reach = graph.pieces_within(usable.astype(np.int64))
        for other in own[reach[own] != reach[own[0]]][:1].tolist():
            why = "other districts' units lie between them. Free some of those, or one of the two"
            if island[other] != island[own[0]]:
                why = "they lie on different islands. Join those, with `link_islands=True`"
            raise InputError(
                f"`sites=` gives {name} both {shorten(region.ids[own[0]])} and {shorten(region.ids[other])}, "
                f"but {why}."
            )


def refuse_too_few_of_a_group(problem: Problem) -> None:
    """The protected districts together have the share too, and no more people than any fraction that does."""
    if not (protect := problem.get(Protect)):
        return
    people = problem.the(Population).people.values.astype(object)
    for own in protect.protections:
        slack = protected_slack(own).astype(object)
        [step] = exact_multipliers(people, slack[:, None])
        gains = people * step.denominator + slack * step.numerator
        room = int(gains[gains > 0].sum()) // step.denominator
        most = most_districts_of(room, problem.windows, int(people.sum()))
        most = min(most, int(((slack >= 0) & (own.values[:, 1] > 0) | (slack > 0)).sum()))
        if most < own.districts:
            raise InputError(
                f"The region has too few of {shorten(own.column)} for {counted(own.districts, 'district')} "
                f"with {own.words}: even its likeliest units, wherever they lie, fill only {most:,}. Lower "
                "the number or the share in `protect=`."
            )


def refuse_too_few_splits(problem: Problem) -> None:
    """A place with more people than a district may have is split in every plan, as is one with two sites."""
    places, window, sites = problem.get(Places), problem.the(Population), problem.get(Sites)
    for kind in places.kinds if places and window.most else ():
        assert places and window.most
        named = kind.values >= 0
        people = sums_by(kind.values[named], window.people.values[named], len(kind.names))
        pieces, why = -(-people // window.most), "larger than a district"
        if sites:
            pairs = np.unique(np.column_stack([kind.values, sites.fixed.values]), axis=0)
            claimed = np.bincount(pairs[(pairs >= 0).all(axis=1), 0], minlength=len(kind.names))
            why += " or holding several sites" * bool((claimed > np.maximum(pieces, 1)).any())
            pieces = np.maximum(pieces, claimed)
        extra = [own - 1 for own in pieces.tolist() if own > 1]
        of = f" of {shorten(kind.name)}" if len(places.kinds) > 1 else ""
        for name, cap, least in (
            ("max_splits", kind.max_splits, len(extra)),
            ("max_extra_pieces", kind.max_extra_pieces, sum(extra)),
        ):
            if cap is not None and cap < least:
                raise NoPlanError(
                    f"No plan keeps these rules: with {counted(len(extra), 'place')}{of} {why}, "
                    f"{keyword(name)} must be at least {least:,}. Raise it."
                )
