"""What a method is given, and what it hands back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from evenward.model.arrays import Flags
from evenward.model.certificate import Certificate
from evenward.model.fractional import Fractional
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
    epsilon: float = 0.1
    halt: Flags = field(default_factory=lambda: np.zeros(1, np.bool_))
    standing: Callable[[], tuple[int, int]] | None = None

    def report(self, covered: int, bound: int) -> None:
        self.standing = lambda: (covered, bound)

    @property
    def stopped(self) -> bool:
        return bool(self.halt[0])


@dataclass(frozen=True)
class Outcome:
    """A plan, and whatever the method proved beyond the pooled bound.

    `bound` is a scaled count. `guarantee` bounds optimum / covered.
    """

    plan: Plan
    bound: int | None = None
    certificates: Sequence[Certificate] = ()
    guarantee: float | None = None
    fractional: Fractional | None = None
