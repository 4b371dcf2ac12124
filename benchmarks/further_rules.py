"""Published plans' rules and one more: several elections, protected districts, shapes or sites."""

import argparse
import json
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from math import floor, pi
from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
from measure import EVENWARD, heading, row, run
from published_plans import rule_flags, solved
from regions import Case, real

ELECTIONS = ("E_16_PRES", "E_20_PRES", "E_22_SEN")
SCHOOLS = 30


class Further(NamedTuple):
    """The `theirs` plan keeps the rule. The referee is given the `flags`, but not those on `shapes`."""

    title: str
    case: Case
    theirs: Path
    flags: list[object]
    shapes: tuple[Path, float] | None = None

    @property
    def on_shapes(self) -> list[object]:
        return ["--polygons", self.shapes[0], "--min-polsby-popper", self.shapes[1]] if self.shapes else []

    def require_compact(self, plan: Path) -> None:
        # The projections differ a little.
        if self.shapes and lowest_score(self.shapes[0], plan) < 0.995 * self.shapes[1]:
            raise SystemExit(f"{self.case.name}: a dissolved district scores too little")


def by_id(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"GEOID": str, "District": str}).set_index("GEOID")


def further_rules(data: Path, state: str, folder: Path) -> Iterator[Further]:
    """Each that the folder has data for, set as high as the published plan keeps it."""
    case, theirs = real(data, f"precincts/{state}"), data / f"rivals/{state}.csv"
    table, plan = by_id(case.table), by_id(theirs).District
    if (votes := data / f"dra/{state}_elections.zip").exists():
        with zipfile.ZipFile(votes) as archive:
            [name] = [own for own in archive.namelist() if own.endswith(".csv")]
            more = pd.read_csv(archive.open(name), index_col=0, dtype={0: str})
        joined = case._replace(table=folder / case.table.name)
        table.join(more.filter(regex="|".join(ELECTIONS))).to_csv(joined.table)
        joined.neighbours.write_bytes(case.neighbours.read_bytes())
        flags = [word for own in ELECTIONS for word in ("--also-balance", f"{own}_Dem,{own}_Rep")]
        yield Further("three more elections", joined, theirs, [*flags])
    sums = table.groupby(plan).sum()
    for group, share in (("BLACK_VAP", 0.5), ("MINORITY_VAP", 0.45)):
        if districts := int((sums[group] >= share * sums.TOTAL_VAP).sum()):
            title = f"{districts} with {group} at {share:.0%}"
            yield Further(title, case, theirs, ["--protect", districts, group, "TOTAL_VAP", share])
            break
    if (shapes := data / f"dra/{state}_shapes.zip").exists():
        least = floor(lowest_score(shapes, theirs) * 20) / 20
        yield Further(f"Polsby-Popper {least}", case, theirs, [], (shapes, least))
    yield with_sites(case, table.TOTAL_POP, plan, folder)


def with_sites(case: Case, people: pd.Series, plan: pd.Series, folder: Path) -> Further:
    """Two neighbours become one of size 2, a third is locked, and the rest keep a unit each, at random."""
    random, lists = np.random.default_rng(0), json.loads(case.neighbours.read_text())
    pairs = {(plan[one], plan[other]) for one in plan.index for other in lists[one] if other in plan.index}
    kept, gone = random.choice(sorted((one, other) for one, other in pairs if one < other))
    plan = plan.replace(gone, kept)
    locked = random.choice(sorted(set(plan) - {kept}))
    homes = plan[people > 0].groupby(plan).sample(1, random_state=0)
    sites = pd.concat([plan[plan == locked], homes[homes != locked]]).to_frame()
    sites.assign(Size=1 + (sites.District == kept)).to_csv(folder / "sites.csv")
    plan.to_csv(folder / "theirs.csv")
    flags = ["--sites", folder / "sites.csv", "--districts", plan.nunique()]
    return Further("sites", case, folder / "theirs.csv", flags)


def lowest_score(shapes: Path, plan: Path) -> float:
    """By dissolving the polygons, as evenward does not."""
    with zipfile.ZipFile(shapes) as archive:
        [name] = [own for own in archive.namelist() if own.endswith(".geojson")]
        units = geopandas.read_file(archive.open(name), columns=["id"]).set_index("id")
    districts = units.set_geometry(units.make_valid()).join(by_id(plan)).dissolve("District")
    districts = districts.to_crs(districts.estimate_utm_crs())
    return float((4 * pi * districts.area / districts.length**2).min())


def school_zones(data: Path, folder: Path, seed: int) -> None:
    """Sites at the homes of random people, with random sizes: no real schools."""
    blocks, random = data / "polygons/Denver_blocks.zip", np.random.default_rng(seed)
    table = geopandas.read_file(blocks, columns=["GEOID20", "TOTPOP20"], ignore_geometry=True)
    sites = table.sample(SCHOOLS, weights="TOTPOP20", random_state=seed)[["GEOID20"]]
    sites["District"] = [f"School {number}" for number in range(1, SCHOOLS + 1)]
    sites.assign(Size=random.integers(6, 19, SCHOOLS) * 50).to_csv(folder / "schools.csv", index=False)
    flags = ["--id", "GEOID20", "--groups", "NH_WHITE20,HISP20", "--min-share", "25%", "--link-islands"]
    rules = ["--population", "TOTPOP20", "--sites", folder / "schools.csv", "--objective", "count"]
    try:
        done = run(*EVENWARD, "solve", blocks, *flags, *rules, "--time-limit", 24, "--json")
    except RuntimeError as error:  # Random sites may well have no plan.
        row([seed, str(error).strip().splitlines()[-1], "", "", ""])
        return
    keys = ("balanced_districts", "count_bound", "cut_edges")
    row([seed, *(f"{done.facts[key]:,}" for key in keys), f"{done.seconds:.0f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with precincts/, rivals/, dra/ and polygons/")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--states", nargs="*", help="default: all in rivals/cases.json")
    parser.add_argument("--only", default="", help="the rules with this in their title; or 'school'")
    parser.add_argument("--referee", type=Path, help="a script that must accept every plan")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    cases = json.loads((options.data / "rivals/cases.json").read_text())
    heading("State", "Further rule", "Published", "evenward", "Bound", "Cut edges: theirs", "Ours")
    with tempfile.TemporaryDirectory() as scratch:
        for state in cases if options.states is None else options.states:
            for further in further_rules(options.data, state, Path(scratch)):
                if options.only not in further.title:
                    continue
                case, on_shapes = further.case, further.on_shapes
                flags = [*rule_flags(case, cases[state]["rules"]), *further.flags]
                search = [*on_shapes, "--time-limit", options.seconds, "--objective", "count", "--seed"]
                theirs = run(*EVENWARD, "check", case.table, further.theirs, *flags, *on_shapes).facts
                ours = [
                    solved(case, flags, [*search, seed], options.referee, further.require_compact)
                    for seed in range(options.seeds)
                ]
                counts, cuts = (
                    ", ".join(f"{own[key]:,}" for own in ours) for key in ("balanced_districts", "cut_edges")
                )
                bound = ours[0]["count_bound"]
                row(
                    [
                        state,
                        further.title,
                        theirs["balanced_districts"],
                        counts,
                        bound,
                        f"{theirs['cut_edges']:,}",
                        cuts,
                    ]
                )
        if options.only in "school":
            heading("Sites' seed", "Balanced", "Bound", "Cut edges", "Seconds")
            for seed in range(6):
                school_zones(options.data, Path(scratch), seed)


if __name__ == "__main__":
    main()
