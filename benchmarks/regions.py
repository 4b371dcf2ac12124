"""The regions that the benchmarks run on: real ones in a data folder, or generated ones."""

from pathlib import Path
from typing import NamedTuple

from evenward.synthetic import write_city

VOTES = "DEM_VOTES,REP_VOTES"


class Case(NamedTuple):
    name: str
    table: Path
    id: str
    groups: str
    share: str

    @property
    def neighbours(self) -> Path:
        return self.table.with_suffix(".json")

    @property
    def flags(self) -> list[object]:
        rules = ["--groups", self.groups, "--min-share", self.share]
        return ["--adjacency", self.neighbours, "--id", self.id, *rules, "--json"]


def real(data: Path, name: str, groups: str = VOTES, share: str = "0.45") -> Case:
    return Case(name, data / f"{name}.csv", "GEOID", groups, share)


def generated(folder: Path, units: int, seed: int = 0) -> Case:
    table = folder / f"city-{units}.csv"
    write_city(table, table.with_suffix(".json"), round(units**0.5), seed)
    return Case(f"synthetic {units:,}", table, "id", "orange,purple", "0.45")


def star_cases(data: Path) -> list[Case]:
    """The eight reference cases, as far as the folder has them; without any, all its precinct files."""
    cases = [
        *(real(data, f"precincts/{state}") for state in ("MD", "NC", "PA", "IL")),
        real(data, "precincts/TX", "WHITE_VAP,MINORITY_VAP", "0.4"),
        real(data, "precincts/CA"),
        real(data, "blocks/RI", "vap_white,vap_hisp", "0.3"),
        real(data, "blocks/HI", "vap_white,vap_asian", "0.4"),
    ]
    others = [real(data, f"precincts/{table.stem}") for table in sorted(data.glob("precincts/*.csv"))]
    return [case for case in cases if case.table.exists()] or others
