"""The second process, which makes one search or writes one download.

It reads its task from its input and writes its messages to its output, all as pickles. When its input closes,
because the server says stop or has died, it acts as on Ctrl-C.
"""

import _thread
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import evenward

#: The seconds between reports of progress.
_EVERY = 0.25


def search(send: Callable[..., None], region: Any, config: Path) -> dict[str, Any]:
    last, sent = 0.0, b""

    def report(progress: evenward.Progress) -> None:
        nonlocal last, sent
        if time.monotonic() - last >= _EVERY:
            last, plan = time.monotonic(), progress._plan() if progress._plan else None
            labels = plan.labels.tobytes() if plan else sent
            send(progress=replace(progress, _plan=None), plan=plan if labels != sent else None)
            sent = labels

    result = evenward.solve(region, config=config, progress=report)
    plans = [one._checked.plan for one in (result, *(result.alternatives or ()))]
    return {"plans": plans, "certificate": result.certificate, "status": result.status, "gap": result.gap}


def download(
    _: Callable[..., None],
    region: Any,
    plan: Any,
    keywords: dict[str, Any],
    notes: tuple[str, ...],
    kind: str,
    path: Path,
) -> None:
    verdict = evenward.check(region, plan, **keywords)
    verdict = replace(verdict, _presentation=replace(verdict._presentation, notes=notes))
    writers = {
        "outlines": verdict.write_outlines,
        "districts": verdict.write_district_table,
        "graph": verdict.write_graph,
    }
    writers.get(kind, verdict.write)(path)


def main() -> None:
    # Whatever a library prints must not get among the messages.
    messages = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(**message: Any) -> None:
        try:
            messages.write(pickle.dumps(message))
            messages.flush()
        except OSError:  # The server has gone.
            os._exit(1)

    def stop_when_told() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        _thread.interrupt_main()

    signal.signal(signal.SIGINT, signal.default_int_handler)
    task, arguments = pickle.load(sys.stdin.buffer)
    tasks: dict[str, Callable[..., Any]] = {"search": search, "download": download}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", evenward.InputWarning)
        try:
            threading.Thread(target=stop_when_told, daemon=True).start()
            outcome = {"done": tasks[task](send, *arguments)}
        except (evenward.InputError, evenward.NoPlanError) as error:
            outcome = {"refused": str(error)}
        except KeyboardInterrupt:
            outcome = {"stopped": True}
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    send(**outcome, warnings=[str(one.message) for one in caught if one.category is evenward.InputWarning])


if __name__ == "__main__":
    main()
