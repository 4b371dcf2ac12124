"""The regions that the benchmarks run on: real ones in a data folder, or generated ones."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from unittest.mock import Mock, patch

import numpy as np

import evenward
from evenward.io.outputs.regions import write_table
from evenward.synthetic.regions import city, jobs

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

    def read(self) -> evenward.Region:
        return evenward.read(self.table, adjacency=self.neighbours, id=self.id, groups=self.groups)

    @property
    def flags(self) -> list[object]:
        rules = ["--groups", self.groups, "--min-share", self.share]
        return ["--adjacency", self.neighbours, "--id", self.id, *rules, "--json"]


def real(data: Path, name: str, groups: str = VOTES, share: str = "0.45") -> Case:
    return Case(name, data / f"{name}.csv", "GEOID", groups, share)


def generated(folder: Path, units: int, seed: int = 0) -> Case:
    table = folder / f"city-{units}.csv"
    region = city(units, seed)
    write_table(
        replace(
            region, groups=(*region.groups, "people"), counts=np.column_stack([region.counts, region.weights])
        ),
        table,
    )
    lists = {
        name: [region.ids[other] for other in region.graph.around(unit)]
        for unit, name in enumerate(region.ids)
    }
    table.with_suffix(".json").write_text(json.dumps(lists))
    return Case(f"synthetic {units:,}", table, "id", "orange,purple", "0.45")


def heavy_tailed(units: int, seed: int) -> evenward.Region:
    """Jobs of which a few outweigh all the rest, so that no greedy answer is provably near the best."""
    sizes = np.random.default_rng(seed).pareto(0.7, (units, 2)) * [300, 100]
    return replace(jobs(units, seed), counts=sizes.astype(np.int64) + 1)


@contextmanager
def programme_runs() -> Iterator[Mock]:
    """Counts the runs of the complete-graph programme, which a greedy answer can make needless."""
    from evenward.methods.approximation import fptas_complete  # A child process would inherit its memory.

    improve = fptas_complete._Search.improve
    with patch.object(fptas_complete._Search, "improve", autospec=True, side_effect=improve) as runs:
        yield runs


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
