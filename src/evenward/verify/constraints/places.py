"""How many places a plan splits."""

from collections import defaultdict

import numpy as np

from evenward.errors import counted
from evenward.model.constraints.places import PlaceKind, Places
from evenward.model.plan import UNCOVERED, Plan
from evenward.model.vocabulary import capitalized
from evenward.verify.findings import Districts, Finding, at_most


def check(rule: Places, districts: Districts) -> Finding:
    faults, limits, by_place, split_places = [], [], {}, []
    for kind in rule.kinds:
        split, name = _split_places(kind, districts.plan), districts.words.places[kind.name]
        splits, extra = len(split), sum(len(parts) - 1 for parts in split.values())
        split_places += [
            {"kind": kind.name, "place": place, "districts": split[place]} for place in sorted(split)
        ]
        limits.append(at_most(capitalized(f"{name} splits"), splits, kind.max_splits))
        if not limits[-1].kept:
            faults.append(
                f"The plan has {counted(splits, f'{name} split')}, over the limit of {kind.max_splits:,}."
            )
        limits.append(at_most(f"Extra {name} pieces", extra, kind.max_extra_pieces))
        if not limits[-1].kept:
            faults.append(
                f"The plan has {counted(extra, f'extra {name} piece')}, "
                f"over the limit of {kind.max_extra_pieces:,}."
            )
        if not (limits[-2].kept and limits[-1].kept):
            spot = np.isin(kind.values, [at for at, place in enumerate(kind.names) if place in split])
            limits[-2:] = [limit if limit.kept else limit._replace(spot=spot) for limit in limits[-2:]]
        by_place[kind.name] = {"splits": splits, "extra_pieces": extra}
    first = by_place[rule.kinds[0].name]
    return Finding(
        plan_faults=faults,
        measures={**first, "by_place": by_place, "split_places": split_places},
        tightest={f"max_{key}": [counts[key] for counts in by_place.values()] for key in first},
        limits=limits,
    )


def _split_places(kind: PlaceKind, plan: Plan) -> dict[str, list[object]]:
    """Return the districts of each place that lies in several."""
    named = (kind.values >= 0) & (plan.labels != UNCOVERED)
    pieces = np.unique(kind.values[named] * len(plan.names) + plan.labels[named])
    found = defaultdict(list)
    for place, district in (divmod(piece, len(plan.names)) for piece in pieces.tolist()):
        found[kind.names[place]].append(plan.names[district])
    return {place: parts for place, parts in found.items() if len(parts) > 1}
