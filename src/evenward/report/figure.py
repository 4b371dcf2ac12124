"""The figure: a map or, without shapes, the districts' shares against the band."""

import io
import warnings
from collections.abc import Mapping
from itertools import pairwise
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, PercentFormatter

from evenward.errors import shorten
from evenward.report.checked_plan import CheckedPlan
from evenward.report.colours import GROUPS, INK, LEAN, MUTED, shares_of, unit_colours
from evenward.report.geometry import Canvas, Rings, has_shapes
from evenward.report.summary import headline

#: Above this many shapes, an SVG holds the units as one picture, so that it stays small.
_MOST_VECTORS = 5000


def plan_figure(checked: CheckedPlan, facts: Mapping[str, Any]) -> Figure:
    figure = _map(checked) if has_shapes(checked.region.shapes) else share_figure(checked)
    rules = checked.problem.describe()
    figure.suptitle(headline(facts), fontsize=11, fontweight="bold")
    figure.axes[0].set_title(fill(f"{rules[0].upper()}{rules[1:]}", 100), fontsize=8.5, color="#444444")
    return figure


def render(figure: Figure, form: str) -> bytes:
    for text in figure.findobj(Text):
        text.set_parse_math(False)  # A $ in a user's name is a dollar sign.
    with io.BytesIO() as buffer, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=form, dpi=200, metadata={"Date": None} if form == "svg" else None)
        return buffer.getvalue()


def share_figure(checked: CheckedPlan) -> Figure:
    """Districts in order of the first group's share. With more than two groups, every group's is shown."""
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes, groups, least = (
        figure.subplots(),
        checked.region.groups,
        list(map(float, checked.problem.balance.shares)),
    )
    shares = shares_of(checked.findings.counts)
    order = np.argsort(shares[:, 0])[: np.count_nonzero(~np.isnan(shares[:, 0]))]
    shares, balanced, rank = shares[order], checked.findings.balanced[order], np.arange(1, len(order) + 1)
    size = 26 if len(order) <= 200 else 5
    if len(groups) == 2:
        handles = [axes.axhspan(least[0], 1 - least[1], color="#d8ecf7", label="the band", zorder=0)]
        axes.set_ylabel(f"Share of {shorten(groups[0])}")
    else:
        for group, own in enumerate(least):
            axes.axhline(
                own,
                color=GROUPS[group % len(GROUPS)] if len(set(least)) > 1 else INK,
                linestyle="--",
                linewidth=1,
            )
        handles = [Line2D([], [], color=INK, linestyle="--", linewidth=1, label="minimum share")]
        axes.set_ylabel("Share")
    for group in range(1 if len(groups) == 2 else len(groups)):
        colour, name = (
            (GROUPS[1], "balanced")
            if len(groups) == 2
            else (GROUPS[group % len(GROUPS)], shorten(groups[group]))
        )
        many = len(order) > _MOST_VECTORS
        handles.append(
            axes.scatter(
                rank[balanced],
                shares[balanced, group],
                size,
                colour,
                linewidths=0,
                label=name,
                rasterized=many,
            )
        )
        axes.scatter(
            rank[~balanced],
            shares[~balanced, group],
            size,
            GROUPS[4] if len(groups) == 2 else colour,
            marker="x",
            linewidths=1,
        )
    if not balanced.all():
        handles.append(
            Line2D(
                [],
                [],
                color=GROUPS[4] if len(groups) == 2 else INK,
                marker="x",
                linestyle="",
                label="not balanced",
            )
        )
    low, high = axes.get_ylim()
    axes.set(
        xlabel="Districts, in order of share" if len(order) else "The plan has no districts",
        ylim=(max(low - 0.02, -0.01), min(high + 0.02, 1.01)),
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.spines[["top", "right"]].set_visible(False)
    _legend(figure, handles)
    return figure


def _map(checked: CheckedPlan) -> Figure:
    shapes, groups = checked.region.shapes, checked.region.groups
    assert shapes is not None
    canvas = Canvas(shapes)
    figure = Figure(
        figsize=(7.5, 1.9 + min(7.5, max(1.5, 7.2 * canvas.height / canvas.width))), layout="constrained"
    )
    axes = figure.subplots()
    colours = unit_colours(checked)
    units = PathCollection(
        _paths(canvas.rings(shapes.polygons, 1e-4)),
        facecolors=colours,
        edgecolors=colours * 0.9,
        linewidths=0.15,
    )
    units.set_rasterized(checked.region.units > _MOST_VECTORS)
    width = 0.9 if len(checked.plan.names) <= 100 else 0.55 if len(checked.plan.names) <= 1000 else 0.3
    outlines = PathCollection(
        _paths(canvas.rings(checked.outlines, 1e-4)),
        facecolors="none",
        edgecolors=INK,
        linewidths=width,
        joinstyle="round",
    )
    axes.add_collection(units)
    axes.add_collection(outlines)
    axes.set(xlim=(-0.01, canvas.width + 0.01), ylim=(-0.01, canvas.height + 0.01), aspect="equal")
    axes.set_axis_off()
    outside = "in an unbalanced district" if checked.problem.districts else "not covered"
    handles = [
        Patch(facecolor="white", edgecolor=INK, label="district"),
        Patch(facecolor=MUTED, label=outside),
    ]
    if len(groups) == 2:
        bar = figure.colorbar(
            ScalarMappable(cmap=LEAN),
            ax=axes,
            location="bottom",
            shrink=0.6,
            aspect=40,
            pad=0.02,
            format=PercentFormatter(1),
        )
        bar.set_label(
            fill(
                f"A unit's share of {shorten(groups[0])}, beside {shorten(groups[1])}. The marks are "
                "the band.",
                100,
            ),
            fontsize=9,
        )
        for edge in (float(checked.problem.balance.shares[0]), 1 - float(checked.problem.balance.shares[1])):
            bar.ax.axvline(edge, color=INK, linewidth=1)
    else:
        handles += [
            Patch(facecolor=GROUPS[place % len(GROUPS)], label=f"mostly {shorten(group)}")
            for place, group in enumerate(groups)
        ]
    _legend(figure, handles)
    return figure


def _legend(figure: Figure, handles: list[Any]) -> None:
    # Labels are set afterwards, as Matplotlib hides one that starts with an underscore.
    legend = figure.legend(
        handles,
        ["."] * len(handles),
        loc="outside lower center",
        ncols=min(len(handles), 4),
        frameon=False,
        fontsize=9,
    )
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set_text(handle.get_label())


def _paths(rings: Rings) -> list[Path]:
    codes = np.full(len(rings.points), Path.LINETO)
    codes[rings.starts[:-1]], codes[rings.starts[1:] - 1] = Path.MOVETO, Path.CLOSEPOLY
    ends = rings.starts[rings.shapes]
    return [Path(rings.points[first:last], codes[first:last]) for first, last in pairwise(ends)]
