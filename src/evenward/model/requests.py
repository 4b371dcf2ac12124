"""Turn a user's words into rules that suit the region, or say what is wrong with them."""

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

    min_share: Number | None
    c: Number | None
    shape: str | None
    max_units: int | None
    population: str | None
    districts: int | None
    tolerance: Number | None
    max_cut_edges: int | None


def make_rules(region: Region, **words: Unpack[RuleWords]) -> Rules:
    if not isinstance(region, Region):
        raise InputError(f"A region is needed, not a {type(region).__name__}. Make one with evenward.read.")
    for name in words.keys() - RuleWords.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{name}'")

    def count(name: str, least: int) -> int | None:
        value = words.get(name)
        return None if value is None else whole(value, f"--{name.replace('_', '-')}", least)

    districts, shape = count("districts", 1), words.get("shape")
    if shape not in (None, "star", "connected"):
        raise InputError(f"--shape is '{shorten(shape)}'. Give star or connected.")
    rules = Rules(
        min_share=_min_share(len(region.groups), words.get("min_share"), words.get("c")),
        max_units=count("max_units", 1),
        radius=1 if shape == "star" or (shape is None and not districts) else None,
        districts=districts,
        max_cut_edges=count("max_cut_edges", 0),
    )
    return _with_population(region, rules, words)


def _min_share(groups: int, min_share: Number | None, c: Number | None) -> Fraction:
    if min_share is not None and c is None:
        least = share(min_share, "--min-share")
        if least == 0:
            raise InputError("--min-share is 0, which asks for nothing. Give a share such as 45%.")
    elif c is not None and min_share is None:
        ratio = fraction(c, "-c", "3 or 20/9")
        if ratio < groups:
            raise InputError(
                f"-c {c} asks each of {groups} groups for more than 1/{groups} of a district, which they "
                f"can't all hold. Give a c of {groups} or more."
            )
        least = 1 / ratio
    else:
        raise InputError("Give one of --min-share (such as 45%) and -c (1 over that share), and not both.")
    if least * groups > 1:
        raise InputError(
            f"{groups} groups can't all hold {percent(least)} of a district. "
            f"Give a --min-share of at most {'50%' if groups == 2 else f'1/{groups}'}."
        )
    return least


def _with_population(region: Region, rules: Rules, words: RuleWords) -> Rules:
    name, tolerance = words.get("population"), words.get("tolerance")
    if tolerance is not None and not rules.districts:
        raise InputError("--tolerance is for whole plans. Give --districts too, or leave it out.")
    if name is None and not rules.districts:
        return rules
    people = (
        Amounts(WEIGHT, region.weights, region.scale)
        if name is None
        else _attributes(region).amounts(name, "--population")
    )
    rules = replace(rules, population=people)
    if rules.districts:
        slack = share("5%" if tolerance is None else tolerance, "--tolerance")
        ideal = Fraction(int(people.values.sum()), rules.districts)
        rules = replace(
            rules, tolerance=slack, least=ceil(ideal * (1 - slack)), most=floor(ideal * (1 + slack))
        )
    return rules


def _attributes(region: Region) -> Attributes:
    if region.attributes is None:
        raise InputError("This region has no columns but its counts. Read it with evenward.read.")
    return region.attributes
