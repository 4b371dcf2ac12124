"""A search's standing while it runs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evenward.model.plan import Plan


@dataclass(frozen=True)
class Progress:
    """What a search has reached. `covered` and `upper_bound` are None until the method has them.

    The rest is for whole plans: the two counts, and the first objective's name, its value, and any `bound`
    that is proven on it so far.
    """

    seconds: float
    compiling: bool
    covered: int | float | None = None
    upper_bound: int | float | None = None
    balanced_districts: int | None = None
    count_bound: int | None = None
    objective: str | None = None
    value: int | float | None = None
    bound: int | float | None = None
    #: It returns the best whole plan so far, which has not been verified.
    _plan: "Callable[[], Plan] | None" = field(default=None, repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        if self.covered is None or self.upper_bound is None:
            return None
        return 1 - self.covered / self.upper_bound if self.upper_bound else 0.0
