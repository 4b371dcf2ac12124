"""Run a method while keeping its time, reporting its progress and listening for Ctrl-C."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Literal, TypeAlias

from numba.core import event

from evenward.methods.task import Budget, Outcome

Ending: TypeAlias = Literal["finished", "time-limit", "interrupted"]
_TICK = 0.05


class _Compiler(event.Listener):  # type: ignore[misc]
    """Counts the kernels that Numba is compiling. Loading one from its cache raises no event."""

    depth = 0

    def on_start(self, _: Any) -> None:
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1


def supervise(
    work: Callable[[], Outcome], budget: Budget, seconds: float, tick: Callable[[bool], None]
) -> tuple[Outcome, Ending]:
    """Do `work` on another thread, and halt it after `seconds`, not counting compilation, or on Ctrl-C.

    `tick` is called often, and told whether kernels are being compiled.
    """
    ending: Ending = "finished"
    compiler = _Compiler()
    with event.install_listener("numba:compile", compiler), ThreadPoolExecutor(1) as pool:
        try:
            future, last = pool.submit(work), time.monotonic()
            while not future.done():
                try:
                    wait([future], _TICK)
                    now = time.monotonic()
                    seconds, last = seconds - (0 if compiler.depth else now - last), now
                    if seconds <= 0 and not budget.stopped and not future.done():
                        budget.halt[0], ending = True, "time-limit"
                    tick(compiler.depth > 0)
                except KeyboardInterrupt:
                    budget.halt[0], ending = True, "interrupted"
        finally:
            budget.halt[0] = True
    return future.result(), ending
