"""The districts' shares as dots against the band: a row for each election, or for each of its groups."""

from html import escape
from typing import Any, NamedTuple

import numpy as np

from evenward.errors import shorten
from evenward.model.arrays import Bools, Floats, Ints
from evenward.report.colours import INK, shares_of
from evenward.report.report import Report
from evenward.report.words import tags

BAND = "#dcecf6"
#: In points. Dots shrink until they fit, and only the largest hold a name. More than so many are scattered.
_SIZES, _MOST_STACKED = (13.0, 8.0, 5.0, 3.5), 200
#: A page's plot, in points, and the most dots in it.
_PAGE_WIDTH, _PAGE_HEIGHT, _MOST_ON_A_PAGE = 340, 120, 5000


class DotRow(NamedTuple):
    """One row of dots, with a share for each district.

    A share is NaN where there are no counts. The band runs from `low` to `high`.
    """

    title: str
    low: float
    high: float
    shares: Floats
    balanced: Bools
    keys: Ints
    names: list[str]


class Stack(NamedTuple):
    """The `size` of a row's dots, and each one's height. Only the largest are `named`."""

    size: float
    heights: Floats
    named: bool


def dot_rows(report: Report) -> list[DotRow]:
    lineup, checked, names = report.lineup, report.checked, tags(report.checked.plan.names)
    plans = [(checked, np.arange(len(names)), names, f": {lineup.title}" * bool(lineup.alternatives))]
    for comparison in lineup.others:
        theirs = zip(comparison.keys.tolist(), comparison.other.plan.names, strict=True)
        matched = [
            names[key] if key < len(names) else f"({shorten(their_name)})" for key, their_name in theirs
        ]
        plans.append((comparison.other, comparison.keys, matched, f": {shorten(comparison.title)}"))
    rows = []
    for election in checked.problem.elections:
        two = len(election.groups) == 2
        for group, name in enumerate(map(report.words.column, election.groups[: 1 if two else None])):
            title = f"Share of {name}"
            low, high = (
                float(election.shares[group]),
                float(1 - sum(election.shares) + election.shares[group]),
            )
            for plan, keys, called, suffix in plans:
                shares = shares_of(plan.plan.sums(election.values))[:, group]
                shares[report.presentation.withheld(plan)] = np.nan
                rows.append(DotRow(title + suffix, low, high, shares, plan.findings.balanced, keys, called))
    return rows


def span_of(rows: list[DotRow]) -> tuple[float, float]:
    """Return the shares that the axis must show."""
    if not rows:
        return 0.0, 1.0
    shares = np.concatenate([[*row.shares, row.low, row.high] for row in rows])
    return max(0.0, float(np.nanmin(shares)) - 0.03), min(1.0, float(np.nanmax(shares)) + 0.03)


def _levels(shares: Floats, width: float) -> Ints:
    """Return each dot's level, from 0, so that none within `width` of another shares it."""
    levels, ends = np.zeros(len(shares), np.int64), list[float]()
    for dot in np.argsort(shares)[: np.count_nonzero(~np.isnan(shares))].tolist():
        level = next((at for at, end in enumerate(ends) if end <= shares[dot]), len(ends))
        ends[level : level + 1], levels[dot] = [shares[dot] + width], level
    return levels


def stacked(row: DotRow, span: tuple[float, float], width: float, height: float) -> Stack:
    """Lay out a row's dots in a plot of so many points, for a figure or for a page."""
    if len(row.names) > _MOST_STACKED:  # Steps of the golden ratio spread them evenly.
        return Stack(2.5, 2 + (height - 4) * (np.arange(len(row.names)) * 0.618034 % 1), named=False)
    short = all(len(name) <= 2 for name in row.names)
    for size in _SIZES[not short :]:
        levels = _levels(row.shares, size / width * (span[1] - span[0]))
        step = min(size, (height - size - 4) / max(1, levels.max(initial=0)))
        if step >= 0.85 * size:
            break
    return Stack(size, size / 2 + 2 + levels * step, named=size == _SIZES[0])


def draw_dots(axes: Any, row: DotRow, span: tuple[float, float]) -> None:
    from matplotlib.ticker import PercentFormatter

    width, height = axes.bbox.size / axes.figure.dpi * 72
    size, y, named = stacked(row, span, width, height)
    axes.axvspan(row.low, row.high, fc=BAND, ec="#9fc3db", lw=0.6, zorder=0)
    fills = np.where(row.balanced, INK, "white")
    axes.scatter(
        row.shares,
        y,
        (size - 1) ** 2,
        fills,
        edgecolors=np.where(row.balanced, "white", INK),
        linewidths=size / 20,
        clip_on=False,
        rasterized=len(y) > 5000,
    )
    for at in np.flatnonzero(~np.isnan(row.shares) & named).tolist():
        colour = "white" if row.balanced[at] else INK
        axes.text(
            row.shares[at],
            y[at],
            row.names[at],
            size=6.5,
            color=colour,
            zorder=3,
            ha="center",
            va="center_baseline",
        )
    axes.set(xlim=span, ylim=(0, height), yticks=[])
    axes.set_title(row.title, size=8.5, loc="left", pad=3)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right", "left"]].set_visible(False)


def dots_svg(row: DotRow, span: tuple[float, float]) -> str:
    """Return a row of dots for a page. Each has its district's key. Of very many, only some are drawn."""
    from matplotlib.ticker import MaxNLocator

    stack, every = stacked(row, span, _PAGE_WIDTH, _PAGE_HEIGHT), -(-len(row.names) // _MOST_ON_A_PAGE) or 1
    floor = max(stack.heights.max(initial=0) + stack.size / 2 + 2, 2 * _SIZES[0])

    def x(share: float) -> str:
        return f"{10 + _PAGE_WIDTH * (share - span[0]) / (span[1] - span[0]):.1f}"

    def dot(at: int) -> str:
        name = escape(row.names[at])
        return (
            f'<g class="dot{" balanced" * bool(row.balanced[at])}" data-key="{row.keys[at]}" '
            f'transform="translate({x(row.shares[at])} {floor - stack.heights[at]:.1f})">'
            f'<title>{name}: {row.shares[at]:.2%}</title><circle r="{stack.size / 2 - 0.5}"/>'
            f"""{f'<text y="2.6">{name}</text>' * stack.named}</g>"""
        )

    ticks = MaxNLocator(8, steps=[1, 2, 5, 10], integer=True).tick_values(100 * span[0], 100 * span[1]) / 100
    parts = [
        f'<path class="band" d="M{x(row.low)} 0H{x(row.high)}V{floor:.1f}H{x(row.low)}z"/>',
        f'<path d="M0 {floor:.1f}H{_PAGE_WIDTH + 20}"/>',
        *(
            f'<path d="M{x(tick)} {floor:.1f}v2"/><text x="{x(tick)}" y="{floor + 11:.1f}">{tick:.0%}</text>'
            for tick in ticks
            if span[0] <= tick <= span[1]
        ),
        *(dot(at) for at in range(0, len(row.names), every) if not np.isnan(row.shares[at])),
    ]
    title = escape(row.title + f" (one dot in {every})" * (every > 1))
    box = f"0 0 {_PAGE_WIDTH + 20} {floor + 14:.1f}"
    return f'<h3>{title}</h3><svg viewBox="{box}" role="img" aria-label="{title}">{"".join(parts)}</svg>'
