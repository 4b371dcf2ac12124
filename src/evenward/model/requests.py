"""Turn a user's words into rules that suit the region, or say what is wrong with them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor
from typing import TypedDict, Unpack

from evenward.errors import InputError, shorten
from evenward.model.attributes import Amounts, Attributes
from evenward.model.region import Region
from evenward.model.rules import WEIGHT, Rules
from evenward.model.settings import Number, fraction, percent, share, whole


class RuleWords(TypedDict, total=False):
    """The keywords for rules, which are the flags with underscores. None means not given."""

    min_share: Number | Sequence[Number] | None
    c: Number | None
    shape: str | None
    max_units: int | None
    radius: int | None
    population: str | None
    min_population: Number | None
    max_population: Number | None
    districts: int | None
    tolerance: Number | None
    max_cut_edges: int | None
    keep_together: str | None
    max_splits: int | None


def make_rules(region: Region, **words: Unpack[RuleWords]) -> Rules:
    if not isinstance(region, Region):
        raise InputError(f"A region is needed, not a {type(region).__name__}. Make one with evenward.read.")
    for name in words.keys() - RuleWords.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{name}'")

    def count(name: str, least: int) -> int | None:
        value = words.get(name)
        return None if value is None else whole(value, f"--{name.replace('_', '-')}", least)

    districts, shape, radius = count("districts", 1), words.get("shape"), count("radius", 1)
    if shape not in (None, "star", "connected"):
        raise InputError(f"--shape is '{shorten(shape)}'. Give star or connected.")
    if shape == "star" and (radius or 1) > 1:
        raise InputError(f"A star has radius 1, not {radius}. Leave out --shape or --radius.")
    together = words.get("keep_together")
    if together is None and words.get("max_splits") is not None:
        raise InputError("--max-splits counts the places that --keep-together names. Give that column too.")
    if together is not None and not districts:
        raise InputError("--keep-together is for whole plans. Give --districts too, or leave it out.")
    rules = Rules(
        shares=_shares(len(region.groups), words.get("min_share"), words.get("c")),
        max_units=count("max_units", 1),
        radius=radius or (1 if shape == "star" or (shape is None and not districts) else None),
        districts=districts,
        max_cut_edges=count("max_cut_edges", 0),
        together=None if together is None else _attributes(region).categories(together, "--keep-together"),
        max_splits=count("max_splits", 0),
    )
    return _with_population(region, rules, words)


def _shares(
    groups: int, min_share: Number | Sequence[Number] | None, c: Number | None
) -> tuple[Fraction, ...]:
    if (min_share is None) == (c is None):
        raise InputError("Give one of --min-share (such as 45%) and -c (1 over that share), and not both.")
    if c is not None:
        ratio = fraction(c, "-c", "3 or 20/9")
        if ratio < groups:
            raise InputError(
                f"-c {c} asks each of {groups} groups for more than 1/{groups} of a district, which they "
                f"can't all hold. Give a c of {groups} or more."
            )
        return (1 / ratio,) * groups
    given = min_share if isinstance(min_share, list | tuple) else re.split("[,:]", str(min_share))
    if len(given) not in (1, groups):
        raise InputError(
            f"--min-share gives {len(given)} shares for {groups} groups. Give one, or one for each group."
        )
    shares = tuple(share(own, "--min-share") for own in given) * (groups // len(given))
    if not any(shares):
        raise InputError("--min-share is 0, which asks for nothing. Give a share such as 45%.")
    if sum(shares) > 1 and len(given) > 1:
        raise InputError(
            f"The shares add up to {percent(sum(shares, Fraction(0)))}, more than a whole district. "
            "Lower them."
        )
    if sum(shares) > 1:
        raise InputError(
            f"{groups} groups can't all hold {percent(shares[0])} of a district. "
            f"Give a --min-share of at most {'50%' if groups == 2 else f'1/{groups}'}."
        )
    return shares


def _with_population(region: Region, rules: Rules, words: RuleWords) -> Rules:
    name, tolerance = words.get("population"), words.get("tolerance")
    given = {"--min-population": words.get("min_population"), "--max-population": words.get("max_population")}
    ends = {flag: fraction(end, flag, "20000") for flag, end in given.items() if end is not None}
    if tolerance is not None and not rules.districts:
        raise InputError("--tolerance is for whole plans. Give --districts too, or leave it out.")
    if name is None and not ends and not rules.districts:
        return rules
    people = (
        Amounts(WEIGHT, region.weights, region.scale)
        if name is None
        else _attributes(region).amounts(name, "--population")
    )
    least, most = ends.get("--min-population", Fraction(0)), ends.get("--max-population")
    if least < 0 or (most is not None and most < least):
        raise InputError(
            "The population window is empty or below 0. Give 0 ≤ --min-population ≤ --max-population."
        )
    least, most = least * people.scale, None if most is None else most * people.scale
    if rules.districts:
        slack = share("5%" if tolerance is None else tolerance, "--tolerance")
        ideal = Fraction(int(people.values.sum()), rules.districts)
        least, most = (
            max(least, ideal * (1 - slack)),
            ideal * (1 + slack) if most is None else min(most, ideal * (1 + slack)),
        )
        rules = replace(rules, tolerance=slack, narrowed=bool(ends))
    return replace(rules, population=people, least=ceil(least), most=None if most is None else floor(most))


def _attributes(region: Region) -> Attributes:
    if region.attributes is None:
        raise InputError("This region has no columns but its counts. Read it with evenward.read.")
    return region.attributes
