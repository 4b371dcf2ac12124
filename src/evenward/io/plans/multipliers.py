"""The part of a certificate that bounds `moved`, `travel` or `dissimilarity`, as JSON."""

from collections.abc import Mapping
from typing import Any

from evenward.errors import counted, shorten, some
from evenward.io.tables.ids import match
from evenward.model.multipliers import Multipliers, Separator
from evenward.model.region import Region


def multipliers_to_json(region: Region, prices: Multipliers) -> dict[str, Any]:
    separators = [
        {"district": district, "price": price, "units": [str(region.ids[unit]) for unit in enclosed]}
        for district, enclosed, price in prices.separators
    ]
    parts = {
        "seats": list(prices.seats),
        "leans": prices.leans,
        "moved": prices.moved,
        "travel": prices.travel,
    }
    return {"scale": prices.scale} | {
        name: part for name, part in (parts | {"separators": separators}).items() if part
    }


def read_bounds(region: Region, bounds: Any, source: str) -> dict[str, Multipliers] | str:
    """Read each objective's multipliers, or return the fault that keeps them from being read."""
    if not isinstance(bounds, Mapping):
        return "The certificate's bounds are not a mapping from objective to prices."
    found = {}
    for name, part in bounds.items():
        if not _is_well_formed(part):
            return (
                f"The certificate's bound on {shorten(name)} is not made of whole prices, as solve writes it."
            )
        separators = part.get("separators", [])
        ids = list(dict.fromkeys(unit for separator in separators for unit in separator["units"]))
        matches = match(region.ids, ids, source) if ids else None
        if matches and matches.unknown:
            unknown = f"{counted(len(matches.unknown), 'unknown unit')} ({some(matches.unknown)})"
            return f"The certificate is for another region: its bound on {shorten(name)} names {unknown}."
        place = dict(zip(ids, matches.units.tolist() if matches else [], strict=True))
        found[name] = Multipliers(
            part["scale"],
            tuple(map(dict, part.get("seats", []))),
            dict(part.get("leans", {})),
            part.get("moved", 0),
            part.get("travel", 0),
            tuple(
                Separator(
                    separator["district"],
                    tuple(map(place.__getitem__, separator["units"])),
                    separator["price"],
                )
                for separator in separators
            ),
        )
    return found


def _is_well_formed(part: Any) -> bool:
    def are_prices(prices: Any) -> bool:
        return isinstance(prices, Mapping) and all(
            isinstance(name, str) and type(price) is int for name, price in prices.items()
        )

    def is_a_separator(separator: Any) -> bool:
        return (
            isinstance(separator, Mapping)
            and isinstance(separator.get("district"), str)
            and type(separator.get("price")) is int
            and isinstance(units := separator.get("units"), list)
            and len(units) > 0
            and all(isinstance(unit, str) for unit in units)
        )

    if not isinstance(part, Mapping):
        return False
    seats, separators = part.get("seats", []), part.get("separators", [])
    return (
        all(
            type(number) is int for number in (part.get("scale"), part.get("moved", 0), part.get("travel", 0))
        )
        and part["scale"] > 0
        and isinstance(seats, list)
        and all(map(are_prices, [*seats, part.get("leans", {})]))
        and isinstance(separators, list)
        and all(map(is_a_separator, separators))
    )
