"""One run as the user asked for it, with every keyword checked."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Unpack

from evenward.errors import InputError, warn
from evenward.io.files import PathLike
from evenward.io.plans import read_plan
from evenward.methods.table import choose
from evenward.methods.task import Budget
from evenward.model.arrays import Flags
from evenward.model.plan import Plan
from evenward.model.region import Region
from evenward.model.requests import RuleWords, make_rules
from evenward.model.rules import Rules
from evenward.model.settings import Number, fraction, share, whole


@dataclass(frozen=True)
class Job:
    rules: Rules
    method: str
    seconds: float
    budget: Budget

    @property
    def halt(self) -> Flags:
        return self.budget.halt

    def alone(self) -> "Job":
        """The same job on one core."""
        return replace(self, budget=replace(self.budget, workers=1))

    def settings(self) -> dict[str, Any]:
        """All that decides the result, besides the region, the rules and the start."""
        chosen = {
            name: getattr(self.budget, name) for name in ("gap", "seed", "epsilon", "steps", "max_moved")
        }
        return chosen | {"method": self.method, "seconds": self.seconds}


def prepare(
    region: Region,
    *,
    method: str = "auto",
    epsilon: Number | None = None,
    gap: Number = "0.1%",
    time_limit: Number | None = None,
    steps: int | None = None,
    start: PathLike | Mapping[Any, Any] | None = None,
    max_moved: Number | None = None,
    seed: int = 0,
    workers: int | None = None,
    **rule_words: Unpack[RuleWords],
) -> Job:
    rules = make_rules(region, **rule_words)
    cores = _cores() if workers is None else whole(workers, "--workers", least=1)
    budget = Budget(share(gap, "--gap"), whole(seed, "--seed", least=0), cores)
    budget.steps = None if steps is None else whole(steps, "--steps", least=1)
    budget.start, budget.max_moved = _start(region, rules, start, max_moved)
    chosen = choose("annealing" if method == "auto" and steps else method, region, rules, budget.gap)
    if steps and chosen.name != "annealing":
        raise InputError(
            f"--steps counts the steps of annealing, not of {chosen.name}. Leave out one of the two flags."
        )
    if epsilon is not None:
        budget.epsilon = _epsilon(epsilon)
    elif method == "auto":
        budget.epsilon = float(budget.gap)
    return Job(rules, chosen.name, seconds_allowed(time_limit, steps), budget)


def _start(
    region: Region, rules: Rules, start: Any, max_moved: Number | None
) -> tuple[Plan | None, Fraction | None]:
    if start is None:
        if max_moved is not None:
            raise InputError("--max-moved limits the change from a plan. Give that plan with --start.")
        return None, None
    if not rules.districts:
        raise InputError("--start is for whole plans. Give --districts too, or leave it out.")
    plan, faults = read_plan(region, start)
    if not plan.names:
        raise InputError(
            "The --start plan puts none of these units in a district. Give a plan with the same ids."
        )
    if faults:
        warn(f"--start: {' '.join(faults[:3])} The rest of it is used.")
    return plan, None if max_moved is None else share(max_moved, "--max-moved")


def seconds_allowed(time_limit: Number | None, steps: int | None) -> float:
    if time_limit is None:
        return float("inf") if steps else 60.0
    if str(time_limit) == "inf":
        return float("inf")
    seconds = fraction(time_limit, "--time-limit", "60 or 2.5, in seconds")
    if seconds < 0:
        raise InputError(f"--time-limit is {time_limit}. Give a number of seconds, 0 or more.")
    return float(seconds)


def _epsilon(epsilon: Number) -> float:
    value = fraction(epsilon, "--epsilon", "0.1")
    if not Fraction(1, 10**6) <= value <= 10:
        raise InputError(f"--epsilon is {epsilon}. Give a number from 0.000001 to 10, such as 0.1.")
    return float(value)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
