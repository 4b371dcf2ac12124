"""Which districts are balanced in the further elections."""

from typing import Any

import numpy as np

from evenward.model.constraints.also_balance import AlsoBalance
from evenward.model.problem import Problem
from evenward.verify.elections import conditions_of, standing, with_margins
from evenward.verify.findings import Condition, Districts, Finding


def check(rule: AlsoBalance, districts: Districts) -> Finding:
    first, *others = (standing(election, districts) for election in districts.problem.elections)
    shares = [
        [
            {
                group: count / sum(row) if any(row) else None
                for group, count in zip(election.groups, row, strict=True)
            }
            for row in found.counts.tolist()
        ]
        for election, found in zip(rule.elections, others, strict=True)
    ]
    columns: dict[str, list[Any]] = {"also_shares": list(map(list, zip(*shares, strict=True)))}
    finding = Finding(
        [fault for found in others for fault in found.faults],
        by_district=columns,
        balanced=np.logical_and.reduce([found.enough for found in others]),
        limits=[found.limit for found in others],
    )
    return with_margins(finding, [first, *others])  # These take the place of the groups' own.


def conditions(rule: AlsoBalance, problem: Problem) -> list[Condition]:
    return [condition for election in rule.elections for condition in conditions_of(election)]
