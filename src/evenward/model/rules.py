"""What a district must be."""

from dataclasses import dataclass
from fractions import Fraction

from evenward.errors import InputError
from evenward.model.region import Region
from evenward.model.settings import Number, fraction, percent, share, whole


@dataclass(frozen=True)
class Rules:
    """Every group holds `min_share` of a district, which is a star of at most `max_units` units."""

    min_share: Fraction
    max_units: int | None = None

    @property
    def c(self) -> Fraction:
        return 1 / self.min_share

    def describe(self) -> str:
        size = f" of at most {self.max_units} units" if self.max_units else ""
        return f"stars{size}, each group at least {percent(self.min_share)}"

    def as_json(self) -> dict[str, object]:
        return {"min_share": str(self.min_share), "shape": "star", "max_units": self.max_units}


def make_rules(
    region: Region, *, min_share: Number | None = None, c: Number | None = None, max_units: int | None = None
) -> Rules:
    """Turn a user's words into rules that suit the region, or say what is wrong with them."""
    if not isinstance(region, Region):
        raise InputError(f"A region is needed, not a {type(region).__name__}. Make one with evenward.read.")
    groups = len(region.groups)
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
    return Rules(least, None if max_units is None else whole(max_units, "--max-units", least=1))
