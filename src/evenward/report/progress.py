"""The live line on stderr."""

import shutil
from typing import TextIO

from evenward.model.objectives import OBJECTIVES, Count, Weight
from evenward.model.progress import Progress
from evenward.report.words import amount, gap_text


class ProgressLine:
    """A progress line that is rewritten in place on a terminal.

    Anywhere else, it only says when kernels are being compiled.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._width = 0
        self._announced = self._counted = False

    def __call__(self, progress: Progress) -> None:
        if progress.compiling and not self._announced:
            self._announced = True
            self.clear()
            print(
                "First run: compiling for this machine. Later runs skip this.", file=self._stream, flush=True
            )
        line = "compiling" if progress.compiling else "searching"
        if progress.objective and progress.objective not in (Weight.name, Count.name):
            line += f"  {OBJECTIVES[progress.objective].shown(progress.value)}"
        elif progress.count_bound is not None:
            line += f"  balanced {progress.balanced_districts}  bound {progress.count_bound}"
            line += f"  cover {amount(progress.covered or 0)}"
        elif progress.covered is not None and progress.upper_bound is not None:
            line += f"  cover {amount(progress.covered)}  bound {amount(progress.upper_bound)}"
            line += f"  gap {gap_text(progress.gap or 0)}"
        self._show(f"{line}  {progress.seconds:.1f} s")

    def count(self, done: int, runs: int) -> None:
        if done and not self._counted:
            print(f"Resuming: {done:,} of {runs:,} runs were saved.", file=self._stream, flush=True)
        self._counted = True
        self._show(f"{done:,} of {runs:,} runs done")

    def _show(self, line: str) -> None:
        if self._stream.isatty():
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{self._width}}", end="", file=self._stream, flush=True)
            self._width = len(line)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=self._stream, flush=True)
            self._width = 0
