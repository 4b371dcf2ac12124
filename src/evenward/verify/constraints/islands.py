"""The islands that a plan keeps. They are no fault, and the check of shapes passes over them."""

from evenward.model.constraints.islands import Islands
from evenward.verify.findings import Districts, Finding, Limit


def check(rule: Islands, districts: Districts) -> Finding:
    kept, before = int(districts.staying_islands.sum()), int((rule.homes.values >= 0).sum())
    return Finding(limits=[Limit("Island units that stay", f"{kept:,} of {before:,}", "")])
