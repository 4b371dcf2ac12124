"""What each command calls."""

import json
import shlex
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import evenward
from evenward.cli.flags import GENERATE, INPUT, RULES, SEARCH, keywords, parser
from evenward.errors import InputError, counted, shorten
from evenward.io import regions
from evenward.io.outputs import check_outputs, extension
from evenward.model.region import Region
from evenward.report.progress import ProgressLine
from evenward.results import EXTENSIONS, Result, Verdict


def solve(arguments: Namespace) -> int:
    proof = [arguments.certificate] if arguments.certificate else []
    region = _read(arguments, writes=proof, reads=[])
    line = ProgressLine(sys.stderr)
    try:
        options = keywords(arguments, RULES, SEARCH)
        result = evenward.solve(region, **options, certificate=arguments.certificate, progress=line)
    finally:
        line.clear()
    _deliver(result, arguments, proof)
    return 130 if result.status == "interrupted" else 0


def check(arguments: Namespace) -> int:
    region = _read(arguments, writes=[], reads=[arguments.plan, arguments.certificate])
    verdict = evenward.check(
        region, arguments.plan, **keywords(arguments, RULES), certificate=arguments.certificate
    )
    _deliver(verdict, arguments, [])
    return 0 if verdict.valid else 1


def generate(arguments: Namespace) -> int:
    from evenward.synthetic.kinds import make

    path = Path(arguments.output)
    as_table = extension(path, (".json", ".csv")) == ".csv"
    edges = path.with_name(f"{path.stem}-edges.csv")
    check_outputs([path, edges] if as_table else [path])
    region, c, max_units, target = make(arguments.kind, **keywords(arguments, GENERATE))
    words = ["solve", str(path), "--groups", ",".join(region.groups), "-c", str(c)]
    words += ["--max-units", str(max_units)] if max_units else []
    if region.graph.complete:
        words.append("--complete")
    elif as_table:
        regions.write_neighbours(region, edges)
        words += ["--adjacency", str(edges)]
    if as_table:
        regions.write_table(region, path)
    else:
        regions.write_graph(region, path)
    print(f"Wrote {path}, a synthetic region of {counted(region.units, 'unit')}. To solve it:\n")
    print(f"  evenward {shlex.join(words if target is None else [*words, '--gap', '0'])}")
    if target is not None:
        print(f"\nThe source problem has a solution exactly when a plan covers {target}.")
    return 0


def demo(arguments: Namespace) -> int:
    from evenward.synthetic.regions import city

    folder = Path(arguments.folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {folder} can't be made: {error.strerror}. Name another with -o."
        ) from None
    units = folder / "synthetic-city.json"
    regions.write_graph(city(1600, seed=0), units)
    print(f"A synthetic city, with no real people in it, is in {folder}.")
    rules = ["--id", "id", "--groups", "orange,purple", "--min-share", "45%"]
    plan, proof = str(folder / "plan.csv"), ["--certificate", str(folder / "proof.json")]
    for words in (
        ["solve", str(units), *rules, "-o", plan, *proof],
        ["check", str(units), plan, *rules, *proof],
    ):
        print(f"\n$ evenward {shlex.join(words)}", flush=True)
        if code := COMMANDS[words[0]](parser().parse_args(words)):
            return code
    return 0


def _read(arguments: Namespace, writes: list[str], reads: list[str | None]) -> Region:
    """Check the output paths, which is quick, and then read the region."""
    for path in arguments.outputs:
        extension(path, EXTENSIONS)
    check_outputs([*arguments.outputs, *writes], filter(None, [arguments.units, arguments.adjacency, *reads]))
    region = evenward.read(arguments.units, **keywords(arguments, INPUT))
    if arguments.id is None:
        print(f"Ids are from '{shorten(region.id_column)}'; --id names another column.", file=sys.stderr)
    return region


def _deliver(result: Result | Verdict, arguments: Namespace, written: list[str]) -> None:
    for path in arguments.outputs:
        result.write(path)
    print(json.dumps(result.to_dict(), indent=2) if arguments.json else result.summary())
    if not arguments.json and (paths := [*arguments.outputs, *written]):
        print(f"Wrote        {', '.join(paths)}")


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "solve": solve,
    "check": check,
    "generate": generate,
    "demo": demo,
}
