"""What each command calls."""

import json
import os
import shlex
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import evenward
from evenward.api import export
from evenward.api.jobs import with_job
from evenward.api.request import seconds_allowed
from evenward.api.results import Result, Verdict
from evenward.cli.flags import (
    GENERATE,
    INPUT,
    OBJECTIVE,
    PLANS,
    REPORT,
    RULES,
    SEARCH,
    Flags,
    keyword_names,
    keywords,
    parser,
)
from evenward.cli.spelling import with_flags
from evenward.cli.streams import delivery, say
from evenward.cli.synthetic_maps import write_city, write_school_town
from evenward.errors import InputError, counted, shorten, warn
from evenward.io.jobs.configs import with_config
from evenward.io.jobs.keys import FILE_KEYS, PLAN_KEYS
from evenward.io.outputs import regions
from evenward.io.outputs.atomic import check_outputs, extension, write_json, write_text
from evenward.io.outputs.spreadsheets import csv_text
from evenward.model.keywords import MOST_PLANS
from evenward.model.region import Region
from evenward.report.progress import ProgressLine


def solve(arguments: Namespace) -> int:
    _configure(arguments, RULES, SEARCH, PLANS)
    started, seconds = time.monotonic(), seconds_allowed(arguments.time_limit, arguments.steps)
    proof = [arguments.certificate] if arguments.certificate else []
    region = _read(arguments, writes=proof, reads=[])
    line = ProgressLine(sys.stderr)
    try:
        # Reading counts against the time limit, but may not take all of it from the search.
        left = max(seconds - (time.monotonic() - started), seconds / 2)
        options = keywords(arguments, RULES, SEARCH, PLANS, REPORT)
        options["time_limit"] = f"{left:.3f}"
        result = evenward.solve(region, **options, compare=arguments.compare, progress=line)
    finally:
        line.clear()
    # The job has the time limit as it was given.
    limit = {"time_limit": arguments.time_limit}
    asked = {name: value for name, value in (result._job.keywords | limit).items() if value is not None}
    result = with_job(result, replace(result._job, keywords=asked))
    _deliver(result, arguments, proof)
    return 130 if result.status == "interrupted" else 0


def check(arguments: Namespace) -> int:
    _configure(arguments, RULES, OBJECTIVE)
    if arguments.plan is None:
        if not arguments.config.lower().endswith(".json"):
            raise InputError("No plan was given to check. Name its file, or a column of the units.")
        arguments.plan = arguments.config
    region = _read(arguments, writes=[], reads=[arguments.plan, arguments.certificate])
    verdict = evenward.check(
        region,
        arguments.plan,
        **keywords(arguments, RULES, OBJECTIVE, REPORT),
        certificate=arguments.certificate,
        compare=arguments.compare,
    )
    _deliver(verdict, arguments, [])
    return 0 if verdict.valid else 1


def sweep(arguments: Namespace) -> int:
    from evenward.api.sweep_results import SWEEP_EXTENSIONS

    _configure(arguments, RULES, SEARCH)
    for path in arguments.outputs:
        extension(path, SWEEP_EXTENSIONS)
    inputs = _inputs(arguments)
    check_outputs([*arguments.outputs, *_numbered_proofs(arguments, [*inputs, *arguments.outputs])], inputs)
    for path in arguments.save_plans:
        extension(path, export.EXTENSIONS)
    check_outputs(export.numbered(path, "settings") for path in arguments.save_plans)
    region, line = _region(arguments), ProgressLine(sys.stderr)
    for path in arguments.save_plans:
        export.require_shapes(region, path)
    written = [*arguments.outputs, *filter(None, [arguments.save_config])]
    runs = arguments.runs or Path(*[Path(path).parent for path in arguments.outputs[:1]], "evenward-runs")
    if not arguments.runs and not os.access(runs.parent, os.W_OK):
        warn("This folder can't be written to, so finished runs are not saved. Name another with --runs.")
        runs = None
    with delivery([] if arguments.json else written):
        try:
            options = keywords(arguments, RULES, SEARCH, REPORT)
            results = evenward.sweep(
                region, **options, runs=runs, certificate=arguments.certificate, progress=line.count
            )
        finally:
            line.clear()
        if results.interrupted and not results.to_list():
            raise KeyboardInterrupt
        results._reword_reasons(with_flags)
        for path in arguments.outputs:
            results.write(path)
        if arguments.save_config:
            results.write_config(arguments.save_config)
        written += [str(name) for path in arguments.save_plans for name in results._plan_paths(path)]
        check_outputs(written, inputs)
        for path in arguments.save_plans:
            results.write_plans(path)
        say(json.dumps(results.to_list(), indent=2) if arguments.json else results.summary())
    return 130 if results.interrupted else 1 if len(results) < len(results.to_list()) else 0


def _numbered_proofs(arguments: Namespace, paths: list[str]) -> list[Path]:
    """Return the files of a sweep's certificates that could be one of these paths."""
    rows = {row for path in paths if (row := Path(path).stem.rpartition("-")[2]).isdecimal()}
    return [export.numbered(arguments.certificate, int(row)) for row in rows] if arguments.certificate else []


@delivery()
def generate(arguments: Namespace) -> int:
    from evenward.synthetic.kinds import make, polygons

    path = Path(arguments.output)
    as_table = extension(path, (".json", ".csv", ".geojson")) == ".csv"
    if path.suffix.lower() == ".geojson":
        town = polygons(arguments.kind, **keywords(arguments, GENERATE))
        if arguments.kind == "schools":
            write_school_town(path, town, arguments.seed or 0)
        else:
            write_city(path, town)
        return 0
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
    say(f"Wrote {path}, a synthetic region of {counted(region.units, 'unit')}. To solve it:\n")
    say(f"  evenward {shlex.join(words if target is None else [*words, '--gap', '0'])}")
    if target is not None:
        say(f"\nThe source problem has a solution exactly when a plan covers {target}.")
    return 0


def inspect(arguments: Namespace) -> int:
    from evenward.api.inspecting import inspect_file
    from evenward.report.inspection import inspection_text

    named = {name: getattr(arguments, name) for name in ("id", "adjacency", "polygons", "layer")}
    facts = inspect_file(arguments.units, {name: value for name, value in named.items() if value})
    facts["trouble"] = list(map(with_flags, facts["trouble"]))
    say(json.dumps(facts, indent=2) if arguments.json else inspection_text(facts))
    return 0


def app(arguments: Namespace) -> int:
    from evenward.app.server import serve

    def announce(address: str) -> None:
        say(
            f"The app is at {address}\nYour work is saved in {arguments.folder} as you go. Ctrl-C stops "
            f"the app."
        )

    serve(Path(arguments.folder).expanduser(), arguments.port, announce, browse=not arguments.no_browser)
    return 0


def demo(arguments: Namespace) -> int:
    from evenward.synthetic.regions import city_features, split_line_plan

    folder = Path(arguments.folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {folder} can't be made: {error.strerror}. Name another with -o."
        ) from None
    units, today, town = folder / "synthetic-city.geojson", folder / "today.csv", city_features(1600, seed=0)
    write_json(units, town)
    write_text(today, csv_text([("id", "District"), *split_line_plan(town, 10).items()]))
    say(f"A synthetic city, with no real people in it, is in {folder}, beside the plan that it has today.")

    def outputs(*names: str) -> list[str]:
        return [word for name in names for word in ("-o", str(folder / name))]

    rules = ["--id", "id", "--groups", "orange,purple", "--min-share", "45%"]
    whole = [
        "--population",
        "people",
        "--keep-together",
        "county",
        "--rules-from",
        str(today),
        "--compare",
        str(today),
    ]
    search, proof = (
        ["--objective", "count", "--time-limit", "10"],
        ["--certificate", str(folder / "proof.json")],
    )
    for words in (
        [
            "solve",
            str(units),
            *rules,
            *whole,
            *search,
            *outputs("districts.csv", "districts.html", "districts.png"),
        ],
        ["solve", str(units), *rules, *outputs("plan.csv", "map.html", "map.png"), *proof],
        ["check", str(units), str(folder / "plan.csv"), *rules, *proof],
    ):
        say(f"\n$ evenward {shlex.join(words)}")
        if code := COMMANDS[words[0]](parser().parse_args(words, Namespace(words=words))):
            return code
    return 0


def _configure(arguments: Namespace, *kinds: Flags) -> None:
    """Fill in the flags of these kinds, and those of the input, that were not given and that --config has."""
    if arguments.save_config:
        extension(arguments.save_config, [".toml"])
        check_outputs([arguments.save_config])
    names = ["units", *keyword_names(INPUT, REPORT, *kinds)]
    names += ["compare"] * hasattr(arguments, "compare")
    # A switch of the input is False when it is not given. The others are None then.
    unset = [name for name in keyword_names(INPUT) if getattr(arguments, name) is False]
    given = {name: getattr(arguments, name) for name in names if name not in unset}
    vars(arguments).update(with_config(arguments.config, given, names, swept=arguments.command == "sweep"))
    if arguments.units is None:
        raise InputError(f"{arguments.config} names no file of units. Give that after '{arguments.command}'.")


def _read(arguments: Namespace, writes: list[str], reads: list[str | None]) -> Region:
    """Check the output paths, which is quick, and then read the region."""
    for path in arguments.outputs:
        extension(path, export.EXTENSIONS)
    for path, suffixes in (
        (arguments.district_table, [".csv"]),
        (arguments.save_graph, [".json"]),
        (arguments.outlines, export.OUTLINE_EXTENSIONS),
    ):
        if path:
            extension(path, suffixes)
    check_outputs(
        [*_outputs(arguments, getattr(arguments, "plans", None)), *writes],
        _inputs(arguments, *reads),
    )
    region = _region(arguments)
    for path in arguments.outputs:
        export.require_shapes(region, path)
    if arguments.outlines:
        export.require_shapes_for_outlines(region, arguments.outlines)
    return region


def _inputs(arguments: Namespace, *others: str | None) -> list[str]:
    named = [getattr(arguments, name, None) for name in sorted(FILE_KEYS | PLAN_KEYS)]
    # A saved job may be written back to its own file, but a result is kept.
    config, saved = (path and os.path.realpath(path) for path in (arguments.config, arguments.save_config))
    named += [arguments.config] * (config != saved)
    paths = [path for value in (*named, *others) for path in (value if isinstance(value, list) else [value])]
    return [path for path in paths if path and isinstance(path, str)]


def _region(arguments: Namespace) -> Region:
    region = evenward.read(arguments.units, **keywords(arguments, INPUT))
    if arguments.id is None:
        print(f"Ids are from '{shorten(region.id_column)}'; --id names another column.", file=sys.stderr)
    return region


def _outputs(arguments: Namespace, plans: int | None) -> list[str]:
    """Return the files to write. If there are to be several `plans`, those that hold one are numbered."""
    of_one_plan = [
        *filter(export.holds_one_plan, arguments.outputs),
        arguments.district_table,
        arguments.outlines,
    ]
    paths = [
        *arguments.outputs,
        arguments.district_table,
        arguments.outlines,
        arguments.save_graph,
        arguments.save_config,
    ]
    numbers = range(1, min(plans or 0, MOST_PLANS) + 1)
    return [
        str(name)
        for path in filter(None, paths)
        for name in (
            [export.numbered(path, at) for at in numbers] if plans and path in of_one_plan else [path]
        )
    ]


def _command(words: list[str]) -> str:
    """Return the command as a page shows it. An absolute path would say where its files are kept."""
    parts = (word.partition("=") if word.startswith("--") else ("", "", word) for word in words)
    shown = (
        flag + sign + (Path(value).name if os.path.isabs(value) else value) for flag, sign, value in parts
    )
    return f"evenward {shlex.join(shown)}"


def _with_saved_search(result: Result | Verdict, config: str | None) -> Result | Verdict:
    """Return a verdict whose job keeps what the config says of the search, which a check does not use."""
    if isinstance(result, Result):
        return result
    search = with_config(config, {}, keyword_names(SEARCH, PLANS))
    return with_job(result, replace(result._job, keywords={**search, **result._job.keywords}))


def _deliver(result: Result | Verdict, arguments: Namespace, proofs: list[str]) -> None:
    with delivery([] if arguments.json else [*_outputs(arguments, len(result._several)), *proofs]):
        for path in arguments.outputs:
            result.write(path, command=_command(arguments.words))
        if arguments.district_table:
            result.write_district_table(arguments.district_table)
        if arguments.outlines:
            result.write_outlines(arguments.outlines)
        if arguments.save_graph:
            result.write_graph(arguments.save_graph)
        if arguments.save_config:
            _with_saved_search(result, arguments.config).write_config(arguments.save_config)
        if proofs and isinstance(result, Result):
            result.write_certificate(proofs[0])
        say(json.dumps(result.to_dict(), indent=2) if arguments.json else result.summary())


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "solve": solve,
    "check": check,
    "sweep": sweep,
    "inspect": inspect,
    "generate": generate,
    "app": app,
    "demo": demo,
}
