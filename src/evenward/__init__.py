"""Balanced districts, with a proof of how close to the best they are.

The names in `__all__` are the public interface. So is `evenward.theory`. Every other module may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from evenward.errors import InputError, InputWarning, NoPlanError
from evenward.version import VERSION

if TYPE_CHECKING:
    from evenward.api.checking import check
    from evenward.api.results import Result, Verdict
    from evenward.api.solving import solve
    from evenward.api.sweep_results import Sweep
    from evenward.api.sweeping import sweep
    from evenward.io.reading import read
    from evenward.model.fractional import Fractional
    from evenward.model.progress import Progress
    from evenward.model.region import Region

__version__ = VERSION
__all__ = [
    "Fractional",
    "InputError",
    "InputWarning",
    "NoPlanError",
    "Progress",
    "Region",
    "Result",
    "Sweep",
    "Verdict",
    "check",
    "read",
    "solve",
    "sweep",
]

# These load on first use, so that `evenward --help` needs no NumPy.
_HOMES = {
    "Fractional": "model.fractional",
    "Progress": "model.progress",
    "Region": "model.region",
    "Result": "api.results",
    "Verdict": "api.results",
    "check": "api.checking",
    "read": "io.reading",
    "solve": "api.solving",
    "Sweep": "api.sweep_results",
    "sweep": "api.sweeping",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "theory":
            return import_module("evenward.theory")
        if name not in _HOMES:
            raise AttributeError(f"module 'evenward' has no attribute '{name}'")
        return getattr(import_module(f"evenward.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
