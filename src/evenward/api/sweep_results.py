"""What `sweep` returns."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, overload

from evenward.api import export
from evenward.api.results import Result
from evenward.io.containers.files import PathLike
from evenward.io.jobs.writing import write_config
from evenward.io.outputs.atomic import extension, together, write_json, write_text
from evenward.io.outputs.spreadsheets import csv_text
from evenward.model.job import Job
from evenward.report.summary import aligned
from evenward.report.sweep import optimal_lines, run_names, sign_lines, sweep_columns

SWEEP_EXTENSIONS = (".csv", ".json", ".png", ".svg")


class FailedRun(NamedTuple):
    """A run that found no plan."""

    facts: dict[str, Any]
    job: Job


class Sweep(Sequence[Result]):
    """The results of the runs that found a plan, in the order of the lists that were swept.

    `to_list()` has the others too, with the status "no-plan". `interrupted` says that Ctrl-C ended it.
    """

    def __init__(
        self,
        runs: list[Result | FailedRun],
        swept: list[str],
        job: Job | None = None,
        *,
        interrupted: bool,
    ) -> None:
        self._job = job or Job()
        self._runs, self._swept, self.interrupted = runs, swept, interrupted
        self._results = [run for run in runs if isinstance(run, Result)]

    @overload
    def __getitem__(self, place: int) -> Result: ...
    @overload
    def __getitem__(self, place: slice) -> list[Result]: ...
    def __getitem__(self, place: int | slice) -> Result | list[Result]:
        return self._results[place]

    def __len__(self) -> int:
        return len(self._results)

    def to_list(self) -> list[dict[str, Any]]:
        """Return what `--json` prints."""
        return self._seen_from(Path())

    def _seen_from(self, folder: Path) -> list[dict[str, Any]]:
        return [
            run.to_dict() | run._job.seen_from(folder)
            if isinstance(run, Result)
            else run.facts | run.job.seen_from(folder)
            for run in self._runs
        ]

    def _reword_reasons(self, reword: Callable[[str], str]) -> None:
        for run in self._runs:
            if isinstance(run, FailedRun):
                run.facts["reason"] = reword(run.facts["reason"])

    def summary(self) -> str:
        runs = self.to_list()
        return "\n".join(
            [
                *aligned(sweep_columns(runs, self._swept, for_readers=True)),
                *optimal_lines(runs),
                *sign_lines(runs),
                *dict.fromkeys(run["reason"] for run in runs if "reason" in run),
            ]
        )

    def write(self, path: PathLike) -> None:
        """Write the table as .csv or .json, or the plot as .png or .svg."""
        suffix, runs = extension(path, SWEEP_EXTENSIONS), self.to_list()
        if suffix == ".json":
            write_json(path, self._seen_from(Path(path).expanduser().parent))
        elif suffix == ".csv":
            write_text(
                path,
                csv_text(
                    zip(
                        *(
                            [column.title, *column.values]
                            for column in sweep_columns(runs, self._swept, for_readers=False)
                        ),
                        strict=True,
                    )
                ),
            )
        else:
            export.write_figure(self._figure(), path, suffix)

    def write_config(self, path: PathLike) -> None:
        """Write the job as TOML, which `config=` reads."""
        write_config(self._job, path)

    def write_plans(self, path: PathLike) -> list[Path]:
        """Write each run's plan as `Result.write` does, under a name with its settings. Return the paths.

        With a list of tolerances, plan.csv makes plan-tolerance-1pct.csv and so on.
        """
        paths = self._plan_paths(path)
        with together():
            for result, its_path in zip(self._results, paths, strict=True):
                result.write(its_path)
        return paths

    def _plan_paths(self, path: PathLike) -> list[Path]:
        named = zip(self._runs, run_names(self.to_list(), self._swept), strict=True)
        return [export.numbered(path, name) for run, name in named if isinstance(run, Result)]

    def _repr_html_(self) -> str:
        return export.notebook_html(self.summary(), self._figure())

    def _figure(self) -> Any:
        from evenward.report.sweep_figure import sweep_figure

        return sweep_figure(self.to_list(), self._swept)
