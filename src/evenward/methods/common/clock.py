"""Run a method while keeping its time, reporting its progress and listening for Ctrl-C."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Literal, TypeAlias

from numba.core import event

from evenward.errors import NoPlanError
from evenward.methods.common.budget import Budget, Outcome

Ending: TypeAlias = Literal["finished", "time-limit", "interrupted"]
#: The seconds between looks at the clock: too short for a person to notice.
_TICK = 0.05


class _Compiler(event.Listener):  # type: ignore[misc]
    """Counts the kernels that Numba is compiling. Loading one from its cache raises no event."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.depth, self.since = budget, 0, 0.0

    def on_start(self, _: Any) -> None:
        self.since = self.since if self.depth else time.monotonic()
        self.depth += 1

    def on_end(self, _: Any) -> None:
        if self.depth == 1:
            self.budget.deadline += time.monotonic() - self.since
        self.depth -= 1


def supervise(
    work: Callable[[], Outcome], budget: Budget, tick: Callable[[bool], None]
) -> tuple[Outcome, Ending]:
    """Do `work` on another thread, and halt it at the deadline or on Ctrl-C. Compiling moves the deadline.

    `tick` is called often, and told whether kernels are being compiled.
    """
    ending: Ending = "finished"
    compiler = _Compiler(budget)
    with event.install_listener("numba:compile", compiler), ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(work)
            while not future.done():
                try:
                    wait([future], _TICK)
                    if not (compiler.depth or budget.seconds_left() > 0 or budget.stopped or future.done()):
                        budget.halt[0], ending = True, "time-limit"
                    tick(compiler.depth > 0)
                except KeyboardInterrupt:
                    budget.halt[0], ending = True, "interrupted"
        finally:
            budget.halt[0] = True
    if ending == "interrupted" and isinstance(future.exception(), NoPlanError):
        raise KeyboardInterrupt
    outcome = future.result()
    return outcome, "time-limit" if ending == "finished" and outcome.timed else ending
