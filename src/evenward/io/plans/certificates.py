"""Certificates as JSON."""

import re
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from evenward.errors import InputError, counted, shorten, some
from evenward.io.containers import files
from evenward.io.formats import FORMAT, check_format
from evenward.io.plans.multipliers import multipliers_to_json, read_bounds
from evenward.io.tables.ids import match
from evenward.model.certificate import Certificate
from evenward.model.multipliers import ClusterPrices
from evenward.model.region import Region


def to_json(region: Region, certificate: Certificate) -> dict[str, Any]:
    document: dict[str, Any] = {"format": FORMAT, "scale": certificate.scale}
    if certificate.multipliers:
        document["multipliers"] = [str(multiplier) for multiplier in certificate.multipliers]
    if certificate.count_multipliers:
        document["count_multipliers"] = list(map(str, certificate.count_multipliers))
    if certificate.bounds:
        document["bounds"] = {
            name: multipliers_to_json(region, prices) for name, prices in certificate.bounds.items()
        }
    if clusters := certificate.clusters:
        by_id = {str(region.ids[unit]): price for unit, price in clusters.prices.items()}
        document["clusters"] = {
            "scale": clusters.scale,
            "under": clusters.under,
            "over": clusters.over,
            "prices": by_id,
        }
    prices = zip(region.ids, certificate.prices, strict=True)
    return document | {"prices": {str(unit): price for unit, price in prices if price}}


def read_certificate(region: Region, given: files.PathLike | Mapping[str, Any]) -> Certificate | str:
    """Read a certificate. If it is one but breaks the format's rules on prices, return the fault instead."""
    if isinstance(given, Mapping):
        source, document = "the certificate", dict(given)
    else:
        path = files.local_file(given)
        source, document = str(path), files.parse_json(files.read_text(path), path)
    check_format(document, source, "certificate", "prices")
    scale, listed = document.get("scale"), document["prices"]
    if type(scale) is not int or scale < 1 or not isinstance(listed, Mapping):
        raise InputError(
            f"{source} needs a whole 'scale' of 1 or more, and 'prices' by unit id. Write it again "
            "with solve."
        )
    matches = match(region.ids, list(listed), source)
    if matches.unknown:
        return (
            "The certificate is for another region: it prices "
            f"{counted(len(matches.unknown), 'unknown unit')} ({some(matches.unknown)})."
        )
    prices = [0] * region.units
    for unit, (name, price) in zip(matches.units.tolist(), listed.items(), strict=True):
        if type(price) is not int or price < 0:
            return (
                f"The certificate prices unit {shorten(name)} at {shorten(price)}, which is not a whole "
                "number ≥ 0."
            )
        prices[unit] += price
    # A hint is never needed, so a bad one is no fault. The count's multipliers are the proof itself.
    counting = _ratios(document.get("count_multipliers"))
    if "count_multipliers" in document and not counting:
        return "The certificate's count_multipliers are not one ratio ≥ 0 for each group."
    bounds = read_bounds(region, document.get("bounds", {}), source)
    if isinstance(bounds, str):
        return bounds
    clusters = _clusters(region, document["clusters"], source) if "clusters" in document else None
    if isinstance(clusters, str):
        return clusters
    return Certificate(scale, prices, _ratios(document.get("multipliers")), counting, bounds, clusters)


def _clusters(region: Region, given: Any, source: str) -> ClusterPrices | str:
    """Read the prices that bound the pieces, or return their fault."""
    fault = "The certificate's clusters need a whole 'scale' of 1 or more, and whole prices ≥ 0 by unit id."
    if not (isinstance(given, Mapping) and isinstance(listed := given.get("prices"), Mapping)):
        return fault
    scale, under, over = given.get("scale", 0), given.get("under", 0), given.get("over", 0)
    if any(type(number) is not int or number < 0 for number in (scale, under, over, *listed.values())):
        return fault
    matches, prices = match(region.ids, list(listed), source), Counter[int]()
    for unit, price in zip(matches.units.tolist(), listed.values(), strict=True):
        prices[unit] += price
    return fault if matches.unknown or not scale else ClusterPrices(scale, dict(prices), under, over)


def _ratios(given: Any) -> tuple[Fraction, ...]:
    """Parse a list of ratios ≥ 0, or return an empty tuple if it is not one."""
    ratio = re.compile(r"\d{1,1000}(/[1-9]\d{0,1000})?", re.ASCII)
    readable = isinstance(given, list) and all(
        isinstance(text, str) and ratio.fullmatch(text) for text in given
    )
    return tuple(map(Fraction, given)) if readable else ()
