"""The time and the size of a figure and a page of 10,000 units, from a checked plan in a new process."""

import argparse
import json
import sys
import tempfile
import time
import warnings
from pathlib import Path

from measure import heading, median_run, row

import evenward
from evenward.io.outputs.atomic import write_json
from evenward.synthetic.regions import city_features


def draw(shapes: str, groups: str, plan: str, rules: str) -> None:
    region, keywords = evenward.read(shapes, groups=groups), json.loads(rules)
    verdict, started = evenward.check(region, plan, **keywords), time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        for name in ("map.png", "map.html"):
            verdict.write(Path(folder, name))
        print(json.dumps([time.perf_counter() - started, Path(folder, "map.html").stat().st_size]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder with polygons/Denver_blocks.zip")
    parser.add_argument("--draw", nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    if options.draw:
        return draw(*options.draw)
    heading("Map", "Plan", "Figure and page, s", "Page, MB")
    with tempfile.TemporaryDirectory() as folder:
        city, plan = Path(folder, "synthetic.geojson"), Path(folder, "plan.csv")
        write_json(city, city_features(10_000, seed=0))
        cases = [(city, "orange,purple", "county")]
        cases += (
            [(options.data / "polygons/Denver_blocks.zip", "NH_WHITE20,HISP20", "TRACTCE20")]
            if options.data
            else []
        )
        for shapes, groups, places in cases:
            region = evenward.read(shapes, groups=groups, link_islands=True)
            whole = {"districts": 30, "keep_together": places}
            kinds = {"Stars": {}, "30 districts": whole, "30, compared": whole | {"compare": str(plan)}}
            for title, rules in kinds.items():
                if "compare" not in rules:
                    evenward.solve(region, min_share="30%", **rules, gap="1%", time_limit=10).write(plan)
                keywords = json.dumps(rules | {"min_share": "30%"})
                seconds, size = median_run(
                    3, sys.executable, __file__, "--draw", shapes, groups, plan, keywords
                ).facts
                row([shapes.name, title, f"{seconds:.1f}", f"{size / 1e6:.1f}"])
    return None


if __name__ == "__main__":
    main()
