"""Each district's Polsby-Popper score, against the least."""

from math import floor

from evenward.model.constraints.polsby_popper import PolsbyPopper
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: PolsbyPopper, districts: Districts) -> Finding:
    plan = districts.plan
    scores = rule.borders.polsby_popper(plan.labels, len(plan.names))
    faults = [
        (district, f"has a Polsby-Popper score of {_shown(score)}, under the least, {rule.least}")
        for district, score in enumerate(scores)
        if (score or 0) < rule.least
    ]
    lowest = min((score or 0 for score in scores), default=0)
    limit = Limit("Lowest Polsby-Popper score", _shown(lowest), f"at least {rule.least}", not faults)
    return Finding(faults, by_district={"polsby_popper": scores}, limits=[limit])


def _shown(score: float | None) -> str:
    """Format a score rounded down, so that one under the line never seems to be on it."""
    return f"{floor((score or 0) * 10_000) / 10_000:.4f}"
