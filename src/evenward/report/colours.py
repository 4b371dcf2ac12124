"""The colours of shares, and the inks of a map."""

from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_rgb

from evenward.model.arrays import Floats
from evenward.report.checked_plan import CheckedPlan
from evenward.report.presentation import Presentation

#: Purple to orange, and Okabe and Ito's set: both stay distinct with any common colour blindness.
LEAN = LinearSegmentedColormap.from_list("lean", ["#4b2583", "#9a8cc4", "#f7f3ea", "#f2a541", "#a84c00"])
GROUPS = ["#E69F00", "#0072B2", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#F0E442", "#000000"]
#: The same set for lines, less its yellow.
LINES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
EMPTY, MUTED, INK, GREY, ALARM = "#f0f0f0", "#d0d0d0", "#1a1a1a", "#555555", "#b3121a"
#: The inks of overlays, which are unlike a border's.
OVERLAYS = ("#a3260f", "#0b3fa8", "#0a6b2d", "#7a1f8f")
PLACE, MOVED = "#00000050", "#e58a86"
_MUTING = 0.94


def shares_of(counts: Any) -> Floats:
    """Return each row's shares, or NaN for a row with no weight."""
    weights = counts.sum(axis=1, keepdims=True)
    return np.where(weights > 0, (counts / np.maximum(weights, 1)).astype(np.float64), np.nan)


def lean_colours(counts: Any) -> Floats:
    """Return each row's colour, as red, green and blue from 0 to 1.

    With three groups or more, the hue is the largest group's.
    """
    shares = shares_of(counts)
    empty, shares = np.isnan(shares[:, 0]), np.nan_to_num(shares)
    groups = shares.shape[1]
    if groups == 2:
        colours = LEAN(shares[:, 0])[:, :3]
    else:
        hues = np.array([to_rgb(GROUPS[group % len(GROUPS)]) for group in range(groups)])[
            shares.argmax(axis=1)
        ]
        lead = (0.15 + 0.85 * (shares.max(axis=1, keepdims=True) - 1 / groups) / (1 - 1 / groups)).clip(0, 1)
        colours = lead * hues + (1 - lead)
    colours[empty] = to_rgb(EMPTY)
    return np.asarray(colours)


def district_colours(checked: CheckedPlan, presentation: Presentation) -> Floats:
    return lean_colours(checked.findings.counts * ~presentation.withheld(checked)[:, None])


def unit_colours(checked: CheckedPlan, presentation: Presentation) -> Floats:
    """Return each unit's colour, which is its district's if units are hidden.

    In a partial plan, units outside the balanced districts are muted.
    """
    if presentation.hide_units:
        colours = np.vstack([district_colours(checked, presentation), to_rgb(EMPTY)])[checked.plan.labels]
    else:
        colours = lean_colours(checked.region.counts)
    covered = np.append(checked.findings.balanced, False)[checked.plan.labels] | checked.is_whole
    muted = _MUTING * np.array(to_rgb(MUTED)) + (1 - _MUTING) * colours
    return np.asarray(np.where(covered[:, None], colours, muted))
