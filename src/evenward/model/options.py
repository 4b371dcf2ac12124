"""How an option is defined: once, as an annotated key of a TypedDict.

Editors and type checkers read the key and its type. The signatures, `help` and the command line's flags
are made from the `Option` beside it.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar, get_args

#: Marks an option that a sweep takes a list for. It stands for that list in `sweep`, and for nothing else.
Several = TypeVar("Several")


@dataclass(frozen=True)
class Option:
    """One option's help, default and form.

    None always means that an option was not given, and then its `default` holds.
    """

    metavar: str
    help: str
    default: object = None
    choices: tuple[str, ...] = ()
    integer: bool = False
    plan: bool = False  # It names a plan, which is read before a constraint sees it.
    words: int = 0  # It may be repeated, each time with so many words.
    switch: bool = False  # It is True or False, and its flag takes no value.
    negated: bool = False  # It is a switch that may be on unasked, so it has a flag to turn it off.
    swept: bool = False  # Set by `options_of`.

    @property
    def full_help(self) -> str:
        default = "" if self.default is None else f" (default: {self.default})"
        return self.help + default + "; may be repeated" * bool(self.words)


@cache
def options_of(keywords: type) -> dict[str, Option]:
    """Return the options that a TypedDict defines, in order."""
    annotated = {name: get_args(hint) for name, hint in keywords.__annotations__.items()}
    return {
        name: replace(option, swept=Several in get_args(kind)) for name, (kind, option) in annotated.items()
    }
