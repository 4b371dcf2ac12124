"""A sweep as a table, and as plots of the score and its bound against each swept rule."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import chain
from math import nan
from typing import Any

from evenward.errors import shorten
from evenward.model.numbers import four_digits, percent
from evenward.model.objectives import (
    OBJECTIVES,
    Count,
    LeastDissimilarity,
    LeastMoved,
    LeastTravel,
    Objective,
    Weight,
)
from evenward.report.districts import Column
from evenward.report.words import amount, gap_text

#: Okabe and Ito's set, less its yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MOST_SERIES = 14
_SHARES = ("tolerance", "max_moved", "min_load", "max_load", "max_travel_increase")
_ZONE_RULES = {"min_load", "max_load", "travel", "max_travel", "max_mean_travel", "max_travel_increase"}
#: The measures of zones: each one's objective, its key in a result, and how it is printed.
_MEASURES: dict[str, tuple[str, Callable[[Any], str]]] = {
    LeastMoved.name: ("moved", "{:.2%}".format),
    LeastTravel.name: ("mean_travel", four_digits),
    LeastDissimilarity.name: ("dissimilarity", "{:.4f}".format),
}


def swept_columns(runs: Sequence[dict[str, Any]], swept: Sequence[str]) -> list[Column]:
    def value(run: dict[str, Any], name: str) -> Any:
        rules = {key: run[key] for key in ("seed", "max_moved") if run[key] is not None} | run["rules"]
        if name == "min_share":
            return ":".join(percent(Fraction(share)) for share in rules[name].split(","))
        if name == "c":
            return float(1 / Fraction(rules["min_share"]))
        if name in _SHARES and name in rules:
            return percent(Fraction(rules[name]))
        return rules.get(name, 1 if name == "radius" else None)

    return [
        Column(
            name,
            [value(run, name) for run in runs],
            lambda cell: cell if isinstance(cell, str) else amount(cell),
        )
        for name in swept
    ]


def sweep_columns(runs: Sequence[dict[str, Any]], swept: Sequence[str]) -> list[Column]:
    parts = [None if run["covered"] is None else run["covered"] / (run["total"] or 1) for run in runs]

    def fact(key: str, form: Any = amount) -> Column:
        return Column(f"{key}_drawn" if key in swept else key, [run[key] for run in runs], form)

    weight = [fact("covered"), Column("of_total", parts, "{:.1%}".format), fact("upper_bound")]
    count, gap = [fact("districts"), fact("balanced_districts")], fact("gap", gap_text)
    bound = [fact("count_bound")] if any("districts" in run["rules"] for run in runs) else []
    rest = [
        *_zone_columns(runs),
        fact("cut_edges"),
        fact("status", shorten),
        fact("seconds", "{:.1f}".format),
    ]
    # The gap stands beside the bound that it is measured from.
    if others := [
        at
        for at, row in enumerate(runs[0]["objectives"] if runs else ())
        if row["name"] not in (Weight.name, Count.name)
    ]:
        first, *later = (_objective_columns(runs, at) for at in others)
        if others[0] == 0:
            balance = [*count, *weight[:2]] if "min_share" in runs[0]["rules"] else count[:1]
            columns = [*first, gap, *chain(*later), *balance, *rest]
            return [*swept_columns(runs, swept), *{column.title: column for column in columns}.values()]
        rest = list({column.title: column for column in chain(first, *later, rest)}.values())
    if any(run["objective"] == "count" for run in runs):
        return [*swept_columns(runs, swept), *count, *bound, gap, *weight, *rest]
    return [*swept_columns(runs, swept), *weight, gap, *count, *rest, *bound]


def _objective_columns(runs: Sequence[dict[str, Any]], at: int) -> list[Column]:
    """Return the values of the objective in this place, and its bounds if any is proven."""
    rows = [run["objectives"][at] for run in runs]
    name, bounds = rows[0]["name"], [row["bound"] for row in rows]
    title, form = _MEASURES.get(name, (name.replace("-", "_"), amount))
    rounded_down = OBJECTIVES[name].shown_bound if name in _MEASURES else amount
    met = {row["bound"] for row in rows if row["bound"] == row["value"]}

    def shown(bound: float) -> str:
        """Round a bound down, unless it is a plan's own value."""
        return form(bound) if bound in met else rounded_down(bound)

    proven = [Column(f"{title}_bound", bounds, shown)] * any(bound is not None for bound in bounds)
    return [Column(title, [row["value"] for row in rows], form), *proven]


def _zone_columns(runs: Sequence[dict[str, Any]]) -> list[Column]:
    """Return the measures that the runs have, if they are of zones, whichever is the objective."""
    if not any(run["rules"].keys() & _ZONE_RULES or run["objective"] == LeastTravel.name for run in runs):
        return []
    columns = [Column(key, [run[key] for run in runs], form) for key, form in _MEASURES.values()]
    return [column for column in columns if any(value is not None for value in column.values)]


def optimal_lines(runs: Sequence[dict[str, Any]]) -> list[str]:
    """Return a line that says what "optimal" means, if a run is."""
    titles = {OBJECTIVES[run["objective"]].title.lower() for run in runs if run["status"] == "optimal"}
    return [
        f'"optimal" is for {title}: no plan under that row\'s rules does better in it.' for title in titles
    ]


def sweep_figure(runs: Sequence[dict[str, Any]], swept: Sequence[str]) -> Any:
    """Draw a plot for each swept rule, in which the other rules get colours, and seeds are small dots."""
    from matplotlib.lines import Line2D

    from evenward.report.sheet import Sheet

    objective = OBJECTIVES[runs[0]["objective"] if runs else Weight.name]
    counting = objective == Count()
    columns = swept_columns(runs, [name for name in swept if name != "seed"] or ["seed"])
    sheet = Sheet(7.5)
    sheet.paragraph(
        f"What {'each' if len(columns) > 1 else 'the'} rule costs in "
        f"{'weight' if objective == Weight() else objective.title.lower()}",
        13,
        weight="bold",
    )
    for along in columns:
        others = [column for column in columns if column is not along]
        series = [
            ", ".join(f"{_flag(column)} {column.text(column.values[row]) or 'none'}" for column in others)
            for row in range(len(runs))
        ]
        colours = {name: _COLOURS[at % len(_COLOURS)] for at, name in enumerate(dict.fromkeys(series))}
        sheet.top += 0.1
        sheet.axes(0.7, sheet.inner - 0.8, 2.7, partial(_plot, runs, along, series, colours, objective))
        sheet.top += 3.4
        if others:
            sheet.legend(
                [
                    Line2D([], [], color=colour, marker="o", ms=4, label=name)
                    for name, colour in colours.items()
                ][:_MOST_SERIES]
            )
    marks = [("o-", "Best plan found")]
    marks += [("_--", "Proven bound")] * any(run["objectives"][0]["bound"] is not None for run in runs)
    marks += [("x", "No plan found")] * any(map(_failed, runs))
    sheet.legend(
        [
            Line2D([], [], color="#333333", marker=style[0].strip("_"), ls=style[1:], ms=5, label=name)
            for style, name in marks
        ]
    )
    if counting:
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
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    texts = [along.text(setting) or "none" for setting in along.values]
    steps = list(dict.fromkeys(texts))
    with suppress(ValueError):  # Shares per group have no one number, and keep their order.
        steps = sorted(steps, key=lambda text: float(text.removesuffix("%").replace(",", "")))

    counting, best_of = objective == Count(), max if objective.maximized else min
    as_shares = objective.is_share or objective == Weight()

    def value(run: dict[str, Any], key: str) -> float:
        number = run["objectives"][0][key]
        return nan if number is None else number / ((run["total"] or 1) if objective == Weight() else 1)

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
    elif objective.name not in _MEASURES:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.tick_params(labelsize=9)
    if any(failed := list(map(_failed, runs))):  # The crosses go under the axis.
        axes.tick_params("x", pad=16, length=0)
        if all(failed):
            axes.set_yticks([])
            axes.text(0.5, 0.5, "No run found a plan", ha="center", transform=axes.transAxes)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.25)
