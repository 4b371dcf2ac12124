"""The seats-votes curve of each election, for a figure and for a page."""

from html import escape
from typing import Any, NamedTuple

from evenward.report.colours import INK, LINES
from evenward.report.report import Report

EXPLANATION = (
    "A line gives the seats that the party could expect if its share of the vote rose or fell everywhere. A "
    "dot is the seats won in this election. On the dashed line, seats are in proportion to votes."
)
#: A page's chart: the size of its plot, and the room to its left and under it.
_WIDTH, _HEIGHT, _LEFT, _UNDER = 300, 190, 40, 36


class Curve(NamedTuple):
    """One plan's expected seats at each share of the vote, and its result."""

    plan: str
    colour: str
    shares: list[float]
    seats: list[float]
    result: tuple[float, int]


class Chart(NamedTuple):
    party: str
    districts: int
    curves: list[Curve]

    @property
    def span(self) -> tuple[float, float]:
        return self.curves[0].shares[0], self.curves[0].shares[-1]

    @property
    def ticks(self) -> range:
        step = next(
            step * 10**power
            for power in range(9)
            for step in (1, 2, 5)
            if self.districts <= 9 * step * 10**power
        )
        return range(0, self.districts + 1, step)

    @property
    def results(self) -> list[tuple[Curve, float]]:
        """The curves whose result lies within the chart, last first, with the size of its dot.

        A dot that others will cover is larger, and shows as a ring around them.
        """
        shown = [curve for curve in self.curves if self.span[0] <= curve.result[0] <= self.span[1]]
        covers = [sum(other.result == curve.result for other in shown[:at]) for at, curve in enumerate(shown)]
        return [(curve, 1 + min(count, 3) / 2) for curve, count in zip(shown, covers, strict=True)][::-1]


def charts(report: Report) -> list[Chart]:
    """Return a chart for each election. It has no curves if no plan's districts hold any of its votes."""
    plans, colours = [(title, one.facts) for title, one in report.plans], [INK, *LINES]
    return [
        Chart(
            report.words.column(first["parties"][0]),
            max(one["districts"] for _, one in plans),
            [
                Curve(
                    title,
                    colours[number % len(colours)],
                    election["seats_votes"]["vote_share"],
                    election["seats_votes"]["expected_seats"],
                    (election["vote_share"], election["seats"]),
                )
                for number, (title, one) in enumerate(plans)
                if (election := one["elections"][at])["seats_votes"]
            ],
        )
        for at, first in enumerate(report.facts["elections"] or ())
    ]


def draw_chart(chart: Chart, axes: Any) -> None:
    from matplotlib.ticker import PercentFormatter

    axes.plot(chart.span, [share * chart.districts for share in chart.span], "--", color="#999999", lw=0.8)
    axes.axvline(0.5, color="#dddddd", lw=0.6, zorder=0)
    axes.axhline(chart.districts / 2, color="#dddddd", lw=0.6, zorder=0)
    for curve in reversed(chart.curves):
        axes.plot(curve.shares, curve.seats, color=curve.colour, lw=1.3, label=curve.plan, clip_on=False)
    for curve, size in chart.results:
        axes.plot(*curve.result, "o", color=curve.colour, mew=0, ms=5 * size, clip_on=False, zorder=3)
    if len(chart.curves) > 1:
        axes.legend(frameon=False, fontsize=7, loc="upper left", handlelength=1.2, reverse=True)
    axes.set(xlim=chart.span, ylim=(0, chart.districts), yticks=chart.ticks)
    axes.set_xlabel(f"Share of the vote for {chart.party}", size=7.5)
    axes.set_ylabel("Its seats", size=7.5)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.tick_params(labelsize=7)
    axes.spines[["top", "right"]].set_visible(False)


def chart_svg(chart: Chart) -> str:
    low, high = chart.span

    def x(share: float) -> str:
        return f"{_LEFT + _WIDTH * (share - low) / (high - low):.1f}"

    def y(seats: float) -> str:
        return f"{8 + _HEIGHT * (1 - seats / chart.districts):.1f}"

    def line(points: list[tuple[float, float]], colour: str, more: str = "") -> str:
        path = " ".join(f"{x(share)},{y(seats)}" for share, seats in points)
        return f'<polyline points="{path}" fill="none" stroke="{colour}" {more}/>'

    def text(left: object, top: object, words: str, anchor: str = "middle", colour: str = "#555") -> str:
        return (
            f'<text x="{left}" y="{top}" dy="4" text-anchor="{anchor}" fill="{colour}">{escape(words)}</text>'
        )

    middle, title = chart.districts / 2, f"Seats against share of the vote for {chart.party}"
    parts = [
        line([(0.5, 0), (0.5, chart.districts)], "#ddd"),
        line([(low, middle), (high, middle)], "#ddd"),
        line([(low, chart.districts), (low, 0), (high, 0)], "#888"),
        line([(share, share * chart.districts) for share in chart.span], "#999", 'stroke-dasharray="4 3"'),
        *(text(_LEFT - 6, y(seats), f"{seats:,}", "end") for seats in chart.ticks),
        *(text(x(percent / 100), _HEIGHT + 20, f"{percent}%") for percent in range(30, 71, 10)),
        text(x(0.5), _HEIGHT + _UNDER, title),
    ]
    for curve in reversed(chart.curves):
        parts.append(
            line(list(zip(curve.shares, curve.seats, strict=True)), curve.colour, 'stroke-width="2"')
        )
    for curve, size in chart.results:
        share, seats = curve.result
        parts.append(f'<circle cx="{x(share)}" cy="{y(seats)}" r="{4 * size}" fill="{curve.colour}"/>')
    for at, curve in enumerate(chart.curves if len(chart.curves) > 1 else ()):
        parts.append(text(_LEFT + 8, 14 + 14 * at, f"— {curve.plan}", "start", curve.colour))
    box = f"0 0 {_LEFT + _WIDTH + 10} {_HEIGHT + _UNDER + 10}"
    return f'<svg viewBox="{box}" role="img" aria-label="{escape(title)}">{"".join(parts)}</svg>'
