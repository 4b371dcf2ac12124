"""The keywords of `solve`, `check` and `sweep`, which are also the command line's flags."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from textwrap import fill
from typing import Annotated, Any, Generic, TypedDict, TypeVar

from evenward.model.constraints import RuleKeywords
from evenward.model.numbers import Number
from evenward.model.objectives import OBJECTIVES
from evenward.model.options import Option, Several, options_of

Function = TypeVar("Function", bound=Callable[..., Any])

#: These hold only where nothing else decides: `steps` lifts the time limit, and `auto` takes ε from the gap.
USUAL_SECONDS, USUAL_EPSILON = 60, 0.1
#: The difference between several plans, unless another is given. More plans than the most fit on no page.
USUAL_DIFFERENCE, MOST_PLANS = "10%", 100
_OBJECTIVES = f"one of {', '.join(OBJECTIVES)}"


class ObjectiveKeywords(TypedDict, total=False):
    objective: Annotated[
        str | Sequence[str] | None, Option("NAME", f"what to measure and bound: {_OBJECTIVES}; or several")
    ]


class PictureKeywords(TypedDict, total=False):
    title: Annotated[str | None, Option("TEXT", "the title of a figure, a page, a report or a workbook")]
    overlay: Annotated[
        str | PathLike[str] | Sequence[Any] | None,
        Option("FILE", "lines, points or polygons to draw over the maps, such as roads", words=1),
    ]
    hide_units: Annotated[
        bool | None,
        Option(
            "True",
            "keep each unit's counts out of pictures, pages and workbooks (default: only with `people=`)",
            switch=True,
            negated=True,
        ),
    ]


class ReportKeywords(PictureKeywords, total=False):
    label: Annotated[
        Mapping[str, str] | str | Sequence[str] | None,
        Option(
            "COL=TEXT", "what readers call a column; or travel=minutes, weight=jobs, compare=Today", words=1
        ),
    ]


class CheckKeywords(RuleKeywords[Several], ObjectiveKeywords, ReportKeywords, Generic[Several], total=False):
    pass


class SearchKeywords(TypedDict, Generic[Several], total=False):
    objective: Annotated[
        str | Sequence[str] | None,
        Option("NAME", f"{_OBJECTIVES}; A,B ranks plans by A and then by B", default="weight"),
    ]
    method: Annotated[
        str | None,
        Option(
            "NAME",
            "auto, packing, annealing, whack-a-mole, fptas-complete, fptas-tree, matching, greedy-rank, "
            "greedy-degree, binary-matching or binary-local-search",
            default="auto",
        ),
    ]
    epsilon: Annotated[
        Number | None, Option("E", f"the approximation schemes' precision (default: {USUAL_EPSILON})")
    ]
    gap: Annotated[Number | None, Option("G", "stop at this proven gap", default="0.1%")]
    time_limit: Annotated[
        Number | None, Option("SECONDS", f"stop after this long (default: {USUAL_SECONDS})")
    ]
    steps: Annotated[
        int | None, Option("N", "anneal for N steps a search, for the same plan on every run", integer=True)
    ]
    seed: Annotated[int | Several | None, Option("N", "the random seed", default=0, integer=True)]
    workers: Annotated[int | None, Option("N", "the cores to use (default: all)", integer=True)]
    scheduler: Annotated[str | None, Option("ADDRESS", "send the work to this Dask scheduler")]


class SweepKeywords(
    RuleKeywords[Several], SearchKeywords[Several], ReportKeywords, Generic[Several], total=False
):
    pass


class PlansKeywords(TypedDict, total=False):
    plans: Annotated[
        int | None, Option("N", "find N whole plans that differ, within the one time limit", integer=True)
    ]
    min_difference: Annotated[
        Number | None,
        Option("S", f"any two put this share of the people in other districts (default: {USUAL_DIFFERENCE})"),
    ]


class SolveKeywords(SweepKeywords[Several], PlansKeywords, Generic[Several], total=False):
    pass


def given_in(keywords: Mapping[str, Any], defined: type) -> dict[str, Any]:
    """Return the keywords that are not None, and the defaults of the others."""
    options = options_of(defined)
    for name in keywords.keys() - options.keys():
        raise TypeError(f"unexpected keyword argument '{name}'")
    defaults = {name: option.default for name, option in options.items() if option.default is not None}
    return defaults | {name: value for name, value in keywords.items() if value is not None}


def lists_keywords(defined: type) -> Callable[[Function], Function]:
    """Spell out a function's `**keywords` in its signature and its docstring, for `help` and notebooks."""

    def decorate(function: Function) -> Function:
        options, signature = options_of(defined), inspect.signature(function)
        declared = [
            parameter
            for parameter in signature.parameters.values()
            if parameter.kind is not parameter.VAR_KEYWORD
        ]
        positional = [parameter for parameter in declared if parameter.kind is not parameter.KEYWORD_ONLY]
        listed = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
            for name, option in options.items()
        ]
        function.__dict__["__signature__"] = signature.replace(
            parameters=positional + listed + declared[len(positional) :]
        )
        lines = [
            fill(
                f"{name}={option.metavar}: {option.full_help}",
                104,
                break_on_hyphens=False,
                initial_indent=" " * 8,
                subsequent_indent=" " * 12,
            )
            for name, option in options.items()
        ]
        listing = re.sub(r"`(\w+)=`", r"`\1`", "\n".join(lines))
        function.__doc__ = f"{(function.__doc__ or '').rstrip()}\n\n    Keywords:\n{listing}\n"
        return function

    return decorate
