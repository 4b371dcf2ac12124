"""Tell which of a travel table's names are units, and which are sites."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from evenward.errors import InputError, counted, some, warn
from evenward.io.outputs.spreadsheets import as_written
from evenward.io.plans.assignments import district_name
from evenward.io.tables.ids import UNKNOWN, as_text, loose
from evenward.model.arrays import Ints
from evenward.model.constraints.sites import Sites
from evenward.model.pairing import by_name
from evenward.model.region import Region

_CURLY = "\u2019"


def _key(name: object) -> str:
    return loose(as_written(name)).replace(_CURLY, "'")


def _as_r_writes(name: str) -> str:
    """Return a name as R's data frames spell a column's: with dots, and an X before a digit."""
    dotted = "".join(letter if letter.isalnum() or letter == "_" else "." for letter in name)
    return dotted if dotted[:1].isalpha() else f"X{dotted}"


class Names:
    """The names that a region's units and its sites go by."""

    def __init__(self, region: Region, sites: Sites) -> None:
        self.region, self.sites, self.fixed = region, sites.fixed.names, sites.fixed.values
        self._units = {_key(unit): at for at, unit in enumerate(region.ids)}
        homes = np.flatnonzero(self.fixed >= 0).tolist()
        self._homes = {as_text(region.ids[unit]): int(self.fixed[unit]) for unit in homes}

    def is_unit(self, name: object) -> bool:
        return _key(name) in self._units

    def unit_of(self, name: object) -> int:
        return self._units.get(_key(name), UNKNOWN)

    def units_among(self, names: Sequence[object]) -> int:
        return len(self._units.keys() & map(_key, names))

    def sites_among(self, names: Sequence[str]) -> dict[int, int]:
        """Return the site of each name that is a site's, or else its unit's, by the name's place."""
        return self._by_unit(names) | self._by_name(names)

    def destinations(self, names: Sequence[str], source: str) -> tuple[list[str], Ints]:
        """Return the sites and then any other destinations, and each name's place among those.

        A blank name has none. Raises InputError unless every site is named.
        """
        found = self._every_site(names, source)
        others = {
            at: district_name(as_written(name)) or name
            for at, name in enumerate(names)
            if name and at not in found
        }
        spellings: dict[str, str] = {}
        for at, name in sorted(others.items(), key=lambda other: other[1]):
            others[at] = spellings.setdefault(name.casefold().replace(_CURLY, "'"), name)
        order = {name: at for at, name in enumerate(spellings.values(), len(self.sites))}
        found |= {at: order[name] for at, name in others.items()}
        return [*self.sites, *order], np.array([found.get(at, UNKNOWN) for at in range(len(names))], np.int64)

    def _every_site(self, names: Sequence[str], source: str) -> dict[int, int]:
        named, homed = self._by_name(names), self._by_unit(names)
        whole = [found for found in (named, homed) if len(set(found.values())) == len(self.sites)]
        if len(whole) == 2 and named != homed and all(self.is_unit(names[at]) for at in named):
            doubt = f"{source}: {some([names[at] for at in named], 3)} could be sites' names or units' ids"
            if len(named) < sum(map(bool, names)):
                raise InputError(f"{doubt}. Give the sites names that are no unit's id.")
            warn(f"{doubt}, and were read as names.")
        if whole:
            return whole[0]
        taken = set(named.values())
        found = {at: site for at, site in homed.items() if site not in taken} | named
        taken = set(found.values())
        if lacking := [name for site, name in enumerate(self.sites) if site not in taken]:
            others = [name for at, name in enumerate(names) if name and at not in found]
            raise InputError(
                f"{source} has no costs to {counted(len(lacking), 'site')}: {some(lacking)}. Add them, under "
                "each site's name or its unit's id."
                + f" Its other destinations are {some(others)}."
                * bool(others)
            )
        return found

    def _by_name(self, names: Sequence[str]) -> dict[int, int]:
        found = by_name({at: as_written(name) for at, name in enumerate(names)}, dict(enumerate(self.sites)))
        for spell in (str, _as_r_writes):
            keys = [_key(spell(site)) for site in self.sites]
            times = Counter(keys)
            sites = {key: site for site, key in enumerate(keys) if times[key] == 1}
            found = {at: sites[key] for at, key in enumerate(map(_key, names)) if key in sites} | found
        return found

    def _by_unit(self, names: Sequence[str]) -> dict[int, int]:
        homes = {
            _key(spell(unit)): site for unit, site in self._homes.items() for spell in (_as_r_writes, str)
        }
        found = {at: homes[key] for at, key in enumerate(map(_key, names)) if key in homes}
        # A site's unit that is named exactly is not also what some other spelling means.
        exact = {at: self._homes[names[at]] for at in found if names[at] in self._homes}
        taken = {_key(names[at]) for at in exact}
        return {at: site for at, site in found.items() if _key(names[at]) not in taken} | exact
