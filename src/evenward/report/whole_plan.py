"""What a summary says of a whole plan, beyond what it says of any."""

from collections.abc import Mapping
from fractions import Fraction
from statistics import fmean
from typing import Any

from evenward.errors import counted

#: A district that clears its line by less than this would be lost to the smallest swing.
_NARROW = 0.005


def count_line(facts: Mapping[str, Any]) -> str:
    balanced, districts = facts["balanced_districts"], counted(facts["districts"], "district")
    return f"{balanced:,} of {districts} {'is' if 1 in (balanced, facts['districts']) else 'are'} balanced."


def count_bound_line(facts: Mapping[str, Any]) -> str:
    if facts["count_bound"] == facts["balanced_districts"]:
        return "No plan under these rules has more."
    return f"No plan under these rules has more than {facts['count_bound']:,}."


def details(facts: Mapping[str, Any]) -> list[str]:
    balanced, others = (
        [row for row in facts["by_district"] if row["balanced"] is kind] for kind in (True, False)
    )
    kinds = {"the balanced districts": balanced, "the others" if balanced else "the districts": others}
    means = {name: fmean(row["deviation"] for row in rows) for name, rows in kinds.items() if rows}
    lines = (
        [f"Deviation    {', '.join(f'{mean:+z.2%} on average in {name}' for name, mean in means.items())}"]
        if means
        else []
    )
    if balanced:
        margins = [row["margin"] for row in balanced]
        narrow = sum(margin < _NARROW for margin in margins)
        span = " to ".join(dict.fromkeys(f"{100 * end:.2f}" for end in (min(margins), max(margins))))
        close = f", {narrow:,} of them by less than {100 * _NARROW:g}" if narrow else ""
        lines.append(f"Margin       the balanced districts clear the minimum share by {span} points{close}")
    tolerance = Fraction(facts["rules"]["tolerance"])
    if facts.get("objective") == "weight" and balanced and others:
        high, low = means.values()
        if high - low > tolerance / 2:
            lines.append(
                "Note         the weight objective gains by overfilling the balanced districts and\n"
                "             underfilling the others, and did so here; --objective count has no such motive"
            )
    return lines
