"""The check for a reference plan, which always passes.

The plan that gave the rules asks nothing of another. The rules that it gave have their own checks.
"""

from evenward.model.constraints.reference import Reference
from evenward.verify.findings import Districts, Finding


def check(rule: Reference, districts: Districts) -> Finding:
    return Finding()
