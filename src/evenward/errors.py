"""The errors and warnings that evenward raises.

A message names an option as Python does, in backticks: `max_units=`, or `missing='zero'` with a value. The
command line rewrites those as its flags, and the app as buttons.
"""

import inspect
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence

#: An option in a message: its name, and any value but True.
KEYWORD = re.compile(r"`([a-z][a-z_]*)=(?:True|'?([\w-]+)'?)?`")


class InputError(ValueError):
    """Bad input or usage. The message gives the cause and the remedy."""


#: Ways to read a file, each in words and as the keywords that choose it.
Choices = Mapping[str, Mapping[str, object]]


class DoubtError(InputError):
    """The error for input that can be read in several ways. It has the `choices` that keywords can make."""

    def __init__(self, message: str, choices: Choices | None = None) -> None:
        super().__init__(message)
        self.choices = choices or {}


def choices_of(name: str, values: Iterable[str]) -> Choices:
    """Return a choice for each value of one keyword."""
    return {shorten(value): {name: value} for value in values if value}


class LayerError(DoubtError):
    """The error for a file that has several layers, sheets or members, or not the one asked for."""

    def __init__(self, cause: str, layers: Iterable[str] = ()) -> None:
        super().__init__(cause, choices_of("layer", layers))
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.cause} Pick one with `layer=`."


class NoPlanError(RuntimeError):
    """The error for a search that found no valid whole plan. The message names the rule to loosen."""


class UntestedVersionError(ImportError):
    """The error for a Numba or llvmlite that the fast compiler has not been tested on. No user sees it."""


class InputWarning(UserWarning):
    """Input that was understood, though something in it was dropped or repaired."""


def keyword(name: str) -> str:
    """Return an option, as a message names it. Words that are no keyword stay as they are."""
    return f"`{name}=`" if name.isidentifier() else name


def warn(message: str) -> None:
    """Give an InputWarning that points at the caller's line: the nearest that is not evenward's own."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("evenward", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def some(names: Sequence[object], most: int = 5) -> str:
    """List the first few names for a message.

    >>> some(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    shown = ", ".join(shorten(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def shorten(value: object) -> str:
    """Return a user's text as one short line that cannot steer a terminal.

    A long one loses its middle, as names and paths that begin alike often differ only at the end.
    """
    text = str(value)
    return printable(text if len(text) <= 60 else f"{text[:37]}...{text[-20:]}")


def printable(text: str) -> str:
    """Return a user's text, whole, in a form that can neither steer a terminal nor pass for an option."""
    if "`" in text:
        text = KEYWORD.sub(lambda found: found[0].replace("`", "‘"), text)
    return text if text.isprintable() else repr(text)[1:-1]


def counted(number: int, noun: str) -> str:
    """Return the number and the noun, in the plural unless there is just one.

    >>> counted(1, "unit"), counted(1200, "unit")
    ('1 unit', '1,200 units')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
