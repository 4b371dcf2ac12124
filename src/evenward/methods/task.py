"""What a method is given, and what it hands back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from evenward.model.arrays import Flags
from evenward.model.certificate import Certificate
from evenward.model.plan import Plan


@dataclass(eq=False)
class Budget:
    """When a method should stop, and what it may use.

    The caller keeps the clock and raises `halt[0]`, which kernels can see too. A method sets
    `standing` to a function that gives its cover and bound so far, as scaled counts.
    """

    gap: Fraction = Fraction(0)
    seed: int = 0
    workers: int = 1
    halt: Flags = field(default_factory=lambda: np.zeros(1, np.bool_))
    standing: Callable[[], tuple[int, int]] | None = None

    @property
    def stopped(self) -> bool:
        return bool(self.halt[0])


@dataclass(frozen=True)
class Outcome:
    """A plan, and a proven bound on the best cover as a scaled count, and one or more certificates."""

    plan: Plan
    bound: int
    certificates: list[Certificate]
    guarantee: float | None = None
