"""A sweep as plots of the objective and its bound against each swept rule."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from math import nan
from typing import Any

from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from evenward.model.objectives import OBJECTIVES, Count, LeastTravel, Objective, Weight
from evenward.report.colours import LINES
from evenward.report.districts import Column
from evenward.report.sheet import Sheet, own_style
from evenward.report.sweep import MEASURES, swept_columns
from evenward.report.whole_plan import is_trivial

_MOST_SERIES = 14


@own_style()
def sweep_figure(runs: Sequence[dict[str, Any]], swept: Sequence[str]) -> Any:
    """Draw each objective against each swept rule. The other rules get colours, and seeds are small dots."""
    objectives = [OBJECTIVES[row["name"]] for row in runs[0]["objectives"]] if runs else [Weight()]
    columns = swept_columns(runs, [name for name in swept if name != "seed"] or ["seed"])
    titles = ["weight" if objective == Weight() else objective.title.lower() for objective in objectives]
    sheet = Sheet(7.5)
    sheet.paragraph(
        f"What {'each' if len(columns) > 1 else 'the'} rule costs in {' and '.join(titles)}",
        13,
        weight="bold",
    )
    for along in columns:
        others = [column for column in columns if column is not along]
        series = [
            ", ".join(f"{_flag(column)} {column.text(column.values[row]) or 'none'}" for column in others)
            for row in range(len(runs))
        ]
        colours = {name: LINES[at % len(LINES)] for at, name in enumerate(dict.fromkeys(series))}
        for objective in objectives:
            height = 2.7 if objective == objectives[0] else 1.8
            sheet.top += 0.1
            sheet.axes(
                0.7, sheet.inner - 0.8, height, partial(_plot, runs, along, series, colours, objective)
            )
            sheet.top += height + 0.7
        if others:
            sheet.legend(
                [
                    Line2D([], [], color=colour, marker="o", ms=4, label=name)
                    for name, colour in colours.items()
                ][:_MOST_SERIES]
            )
    marks = [("o-", "Best plan found")]
    marks += [("_--", "Proven bound")] * any(
        not is_trivial(run, row["name"], row["bound"]) for run in runs for row in run["objectives"]
    )
    marks += [("x", "No plan found")] * any(map(_failed, runs))
    sheet.legend(
        [
            Line2D([], [], color="#333333", marker=style[0].strip("_"), ls=style[1:], ms=5, label=name)
            for style, name in marks
        ]
    )
    if Count() in objectives and len({run["balanced_districts"] for run in runs} - {None}) > 1:
        sheet.paragraph(
            "A figure under a dot is the districts lost, against the best on its line.", 8, color="#555555"
        )
    return sheet.figure()


def _failed(run: dict[str, Any]) -> bool:
    return bool(run["status"] == "no-plan")


def _flag(column: Column) -> str:
    return "-c" if column.title == "c" else f"--{column.title.replace('_', '-')}"


def _plot(
    runs: Sequence[dict[str, Any]],
    along: Column,
    series: list[str],
    colours: dict[str, str],
    objective: Objective,
    axes: Any,
) -> None:
    texts = [along.text(setting) or "none" for setting in along.values]
    steps = list(dict.fromkeys(texts))
    with suppress(ValueError):  # Shares per group have no one number, and keep their order.
        steps = sorted(steps, key=lambda text: float(text.removesuffix("%").replace(",", "")))

    counting, best_of = objective == Count(), max if objective.maximized else min
    as_shares = objective.is_share or objective == Weight()

    def value(run: dict[str, Any], key: str) -> float:
        number = next(row[key] for row in run["objectives"] if row["name"] == objective.name)
        if number is None or (key == "bound" and is_trivial(run, objective.name, number)):
            return nan
        return float(number) / ((run["total"] or 1) if objective == Weight() else 1)

    for number, (name, colour) in enumerate(colours.items()):
        # Counts often tie, so each line is set a little aside.
        shift = 0.25 * counting * (number - (len(colours) - 1) / 2) / len(colours)
        best: dict[float, float] = {}
        bounds: dict[float, float] = {}
        for run, text in [
            (run, text)
            for run, text, run_series in zip(runs, texts, series, strict=True)
            if run_series == name
        ]:
            x = steps.index(text) + shift
            if _failed(run):
                axes.plot(x, -0.045, "x", color=colour, transform=axes.get_xaxis_transform(), clip_on=False)
                continue
            found, bound = value(run, "value"), value(run, "bound")
            best[x] = best_of(best.get(x, found), found)
            bounds[x] = -best_of(-bounds.get(x, bound), -bound)
            axes.plot(x, found, "o", color=colour, ms=3, alpha=0.5)
        axes.plot(sorted(best), [best[x] for x in sorted(best)], "o-", color=colour, ms=5)
        axes.plot(sorted(best), [bounds[x] for x in sorted(best)], "_--", color=colour, ms=14, lw=1)
        for x, found in best.items():
            if counting and along.title != "districts" and found < max(best.values()):
                cost = f"\N{MINUS SIGN}{max(best.values()) - found:.0f}"
                axes.annotate(
                    cost,
                    (x, found),
                    (0, -6),
                    textcoords="offset points",
                    ha="center",
                    va="top",
                    size=8,
                    color=colour,
                )
    every = 1 + len(steps) // 14
    axes.set_xticks(range(0, len(steps), every), steps[::every])
    low, high = axes.get_ylim()
    axes.set(xlabel=_flag(along), xlim=(-0.4, len(steps) - 0.6))
    # No plan comes near a mean travel of 0, so an axis from there would hide what the rule costs.
    if objective != LeastTravel():
        axes.set_ylim((max(low - 1.5, -0.4), high + 0.6) if counting else (0, 1.05 * high))
    axes.set_ylabel(objective.title)
    if as_shares:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    elif objective.name not in MEASURES:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.tick_params(labelsize=9)
    if any(failed := list(map(_failed, runs))):  # The crosses go under the axis.
        axes.tick_params("x", pad=16, length=0)
        if all(failed):
            axes.set_yticks([])
            axes.text(0.5, 0.5, "No run found a plan", ha="center", transform=axes.transAxes)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.25)
