"""One exact check for each constraint, in the file of the same name.

Each file has `check(constraint, districts) -> Finding`. A rule that is linear in a district's units may
also have `conditions(constraint, problem) -> list[Condition]`, which lets a certificate rely on it.
"""

from importlib import import_module
from types import ModuleType

from evenward.model.constraints.base import Constraint


def checker_of(kind: type[Constraint]) -> ModuleType:
    """Return the module that checks this kind of constraint.

    It is found by name, so a constraint with no check raises an error and can't pass.
    """
    return import_module(f"{__name__}.{kind.__module__.rpartition('.')[2]}")
