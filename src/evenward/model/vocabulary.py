"""The words in which a plan is explained to its readers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from evenward.errors import shorten

_PLURAL_UNITS = ("seconds", "minutes", "hours", "metres", "meters", "kilometres", "kilometers", "miles")


@dataclass(frozen=True)
class Vocabulary:
    """One problem's words. The defaults are neutral.

    `weight` is what the groups' counts add up to. `travel_unit` follows a trip's length, and is empty if it
    is not known. `labels` has the names that the user gave to columns, and `places` the word for each kind
    of place.
    """

    district: str = "district"
    site: str = "site"
    person: str = "person"
    people: str = "people"
    balanced: str = "balanced"
    group: str = "group"
    weight: str = "total count"
    travel_unit: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    places: Mapping[str, str] = field(default_factory=dict)

    def column(self, name: object) -> str:
        """Return what readers call a column."""
        return shorten(self.labels.get(str(name).casefold(), name))

    def length(self, number: str) -> str:
        """Return a trip's length with its unit.

        >>> minutes = Vocabulary(travel_unit=" minutes")
        >>> minutes.length("1"), minutes.length("1.5")
        ('1 minute', '1.5 minutes')
        """
        is_one = number == "1" and self.travel_unit.strip() in _PLURAL_UNITS
        return number + self.travel_unit.removesuffix("s" * is_one)


NEUTRAL = Vocabulary()


def capitalized(text: str) -> str:
    """Return the text with a capital first letter, unless its first word is a column's own name.

    >>> capitalized("county splits"), capitalized("town_id splits"), capitalized("votes for GOP")
    ('County splits', 'town_id splits', 'Votes for GOP')
    """
    first = text.partition(" ")[0].replace("-", "").replace("'", "")
    return text[:1].upper() + text[1:] if first.isalpha() and first.islower() else text
