"""A sweep as a table, and as a plot of cover and bound against the swept rule."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from evenward.errors import shorten
from evenward.model.numbers import percent
from evenward.report.districts import Column
from evenward.report.words import amount, gap_text


def swept_columns(runs: Sequence[dict[str, Any]], swept: Sequence[str]) -> list[Column]:
    def value(run: dict[str, Any], name: str) -> Any:
        rules = {key: run[key] for key in ("seed", "max_moved") if run[key] is not None} | run["rules"]
        if name == "min_share":
            return ":".join(percent(Fraction(own)) for own in rules[name].split(","))
        if name == "c":
            return float(1 / Fraction(rules["min_share"]))
        if name in ("tolerance", "max_moved") and name in rules:
            return percent(Fraction(rules[name]))
        return rules.get(name, 1 if name == "radius" else None)

    return [
        Column(
            name, [value(run, name) for run in runs], lambda own: own if isinstance(own, str) else amount(own)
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
    rest = [fact("cut_edges"), fact("status", shorten), fact("seconds", "{:.1f}".format)]
    # The gap stands beside the bound that it is measured from.
    if any(run["objective"] == "count" for run in runs):
        return [*swept_columns(runs, swept), *count, *bound, gap, *weight, *rest]
    return [*swept_columns(runs, swept), *weight, gap, *count, *rest, *bound]


def sweep_figure(runs: Sequence[dict[str, Any]], swept: Sequence[str]) -> Any:
    """The first swept rule runs along the axis. Others get colours; seeds are dots around their mean."""
    import numpy as np
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    from evenward.report.colours import GROUPS

    runs = [run for run in runs if run["covered"] is not None]
    along, *others = swept_columns(runs, [name for name in swept if name != "seed"] or ["seed"])
    texts = list(map(along.text, along.values))
    try:
        places = [float(str(value).removesuffix("%")) for value in along.values]
    except ValueError:  # Shares per group have no one number.
        places = [float(list(dict.fromkeys(texts)).index(text)) for text in texts]
    series = [
        ", ".join(f"{own.title} {own.text(own.values[row])}" for own in others) for row in range(len(runs))
    ]
    figure = Figure(figsize=(7.5, 4.6), layout="constrained")
    axes = figure.subplots()
    for number, name in enumerate(dict.fromkeys(series)):
        rows, colour = (
            [row for row, own in enumerate(series) if own == name],
            GROUPS[(number + 1) % len(GROUPS)],
        )
        x = np.array([places[row] for row in rows])
        covered, bound = (
            np.array([runs[row][key] / (runs[row]["total"] or 1) for row in rows])
            for key in ("covered", "upper_bound")
        )
        steps, label = np.unique(x), f": {name}" if name else ""
        axes.plot(steps, [covered[x == step].mean() for step in steps], color=colour, label=f"covered{label}")
        axes.plot(
            steps,
            [bound[x == step].min() for step in steps],
            "--_",
            color=colour,
            markersize=14,
            label=f"bound{label}",
        )
        axes.plot(x, covered, "o", color=colour, markersize=4)
    ticks = dict(zip(places, texts, strict=True))
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set(xlabel=f"--{along.title.replace('_', '-')}", ylabel="Weight in balanced districts")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    if runs:
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
