"""How many places a plan splits."""

import numpy as np

from evenward.errors import counted, shorten
from evenward.model.constraints.places import PlaceKind, Places
from evenward.model.plan import UNCOVERED, Plan
from evenward.verify.findings import Districts, Finding, at_most


def check(rule: Places, districts: Districts) -> Finding:
    faults, limits, by_place = [], [], {}
    for kind in rule.kinds:
        (splits, extra), name = _splits_and_extra_pieces(kind, districts.plan), shorten(kind.name)
        limits.append(at_most(f"Splits of {name} ({len(kind.names):,} places)", splits, kind.max_splits))
        if not limits[-1].kept:
            faults.append(f"The plan splits {splits:,} of {name}, over the limit of {kind.max_splits:,}.")
        limits.append(at_most(f"Extra pieces of {name}", extra, kind.max_extra_pieces))
        if not limits[-1].kept:
            faults.append(
                f"The plan has {counted(extra, 'extra piece')} of {name}, "
                f"over the limit of {kind.max_extra_pieces:,}."
            )
        by_place[kind.name] = {"splits": splits, "extra_pieces": extra}
    first = by_place[rule.kinds[0].name]
    return Finding(
        plan_faults=faults,
        measures={**first, "by_place": by_place},
        tightest={f"max_{key}": [counts[key] for counts in by_place.values()] for key in first},
        limits=limits,
    )


def _splits_and_extra_pieces(kind: PlaceKind, plan: Plan) -> tuple[int, int]:
    named = (kind.values >= 0) & (plan.labels != UNCOVERED)
    pieces = np.unique(kind.values[named] * len(plan.names) + plan.labels[named])
    splits = int(np.count_nonzero(np.bincount(pieces // max(len(plan.names), 1)) > 1))
    return splits, len(pieces) - len(np.unique(kind.values[named]))
