"""The methods by name, and the choice that `auto` makes among them."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from evenward.errors import InputError, shorten
from evenward.methods.task import Budget, Outcome
from evenward.model.region import Region
from evenward.model.rules import Rules


@dataclass(frozen=True)
class Method:
    """`module` holds the method's `run`, and is imported only when the method is used."""

    name: str
    module: str

    def run(self, region: Region, rules: Rules, budget: Budget) -> Outcome:
        run: Callable[[Region, Rules, Budget], Outcome] = import_module(f"evenward.methods.{self.module}").run
        return run(region, rules, budget)


METHODS = {method.name: method for method in [Method("packing", "packing.engine")]}


def choose(name: str) -> Method:
    if name == "auto":
        return METHODS["packing"]
    if name not in METHODS:
        raise InputError(f"There is no method '{shorten(name)}'. Choose from auto, {', '.join(METHODS)}.")
    return METHODS[name]
