"""Run a method while keeping its time, reporting its progress and listening for Ctrl-C."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import Literal, TypeAlias

from evenward.errors import NoPlanError
from evenward.jit.stopwatch import COMPILING
from evenward.methods.common.budget import Budget, Outcome

Ending: TypeAlias = Literal["finished", "time-limit", "interrupted"]
#: The seconds between looks at the clock: too short for a person to notice.
_TICK = 0.05
_SUPERVISED: ContextVar[Budget | None] = ContextVar("supervised", default=None)


def stop_if_interrupted() -> None:
    """End the work of this thread after Ctrl-C. It is for the long loops that set up a search."""
    budget = _SUPERVISED.get()
    if budget and budget.interrupted:
        raise NoPlanError("The search was interrupted before it began.")


def supervise(
    work: Callable[[], Outcome], budget: Budget, tick: Callable[[bool], None]
) -> tuple[Outcome, Ending]:
    """Do `work` on another thread, and halt it at the deadline or on Ctrl-C.

    `tick` is called often, and told whether kernels are being compiled.
    """
    ending: Ending = "finished"
    with ThreadPoolExecutor(1, initializer=_SUPERVISED.set, initargs=(budget,)) as pool:
        try:
            future = pool.submit(work)
            while not future.done():
                try:
                    wait([future], _TICK)
                    if not (budget.seconds_left() > 0 or budget.stopped or future.done()):
                        budget.halt[0], ending = True, "time-limit"
                    budget.interrupted = budget.stopped and ending != "time-limit"
                    budget.overdue[0] = budget.interrupted or budget.seconds_left() < -budget.overtime
                    tick(COMPILING.running)
                except KeyboardInterrupt:
                    budget.halt[0], ending = True, "interrupted"
        finally:
            budget.halt[0] = budget.overdue[0] = True
    if ending == "interrupted" and isinstance(future.exception(), NoPlanError):
        raise KeyboardInterrupt
    outcome = future.result()
    return outcome, "time-limit" if ending == "finished" and outcome.timed else ending
