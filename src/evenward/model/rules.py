"""What a district must be."""

from dataclasses import dataclass
from fractions import Fraction

from evenward.errors import InputError, shorten
from evenward.model.region import Graph, Region
from evenward.model.settings import Number, fraction, percent, share, whole


@dataclass(frozen=True)
class Rules:
    """Every group holds `min_share` of a district, which has at most `max_units` units.

    A `radius` of 1 asks for stars, and None for any connected district.
    """

    min_share: Fraction
    max_units: int | None = None
    radius: int | None = 1

    @property
    def c(self) -> Fraction:
        return 1 / self.min_share

    @property
    def shape(self) -> str:
        return "star" if self.radius == 1 else "connected"

    def only_stars(self, graph: Graph) -> bool:
        """Whether every district that these rules allow on this graph is a star."""
        return self.radius == 1 or graph.is_clique or min(self.max_units or graph.units, graph.units) <= 3

    def describe(self) -> str:
        size = f" of at most {self.max_units} units" if self.max_units else ""
        shape = "stars" if self.radius == 1 else "connected districts"
        return f"{shape}{size}, each group at least {percent(self.min_share)}"

    def as_json(self) -> dict[str, object]:
        return {"min_share": str(self.min_share), "shape": self.shape, "max_units": self.max_units}


def make_rules(
    region: Region,
    *,
    min_share: Number | None = None,
    c: Number | None = None,
    shape: str | None = None,
    max_units: int | None = None,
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
    if shape not in (None, "star", "connected"):
        raise InputError(f"--shape is '{shorten(shape)}'. Give star or connected.")
    size = None if max_units is None else whole(max_units, "--max-units", least=1)
    return Rules(least, size, None if shape == "connected" else 1)
