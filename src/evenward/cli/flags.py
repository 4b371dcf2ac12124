"""The commands and their flags. A flag's name, with underscores, is the library's keyword."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

import evenward
from evenward.cli.spelling import flag_for, with_flags
from evenward.errors import InputError, shorten, warn
from evenward.model.constraints import RuleKeywords
from evenward.model.keywords import ObjectiveKeywords, PlansKeywords, ReportKeywords, SearchKeywords
from evenward.model.options import options_of

Flags = dict[str, dict[str, Any]]

INPUT: Flags = {
    "--groups": {"metavar": "A,B", "help": "the count columns to balance; one is enough with --total"},
    "--id": {"metavar": "COL", "help": "the id column (default: the one that clearly is)"},
    "--total": {"metavar": "COL", "help": "add one more group: COL less the named groups"},
    "--join": {"metavar": "FILE", "action": "append", "help": "more columns, matched by id; may be repeated"},
    "--join-id": {"metavar": "COL", "help": "its id column (default: the one that matches)"},
    "--values": {"metavar": "COL", "help": "the counts, in a table with a row for each unit and group"},
    "--people": {
        "metavar": "FILE",
        "help": "a row for each person, with a point or a unit; adds the column count",
    },
    "--count-by": {
        "metavar": "COL",
        "action": "append",
        "help": "also count them by this column, as COL.value; may be repeated",
    },
    "--adjacency": {"metavar": "FILE", "help": "neighbours, as pairs, lists, a matrix or a weights file"},
    "--adjacency-columns": {"metavar": "A,B", "help": "its columns of units and neighbours, if in doubt"},
    "--complete": {"action": "store_true", "help": "every unit neighbours every other"},
    "--polygons": {"metavar": "FILE", "help": "the units' shapes, joined to a table by id"},
    "--polygons-id": {"metavar": "COL", "help": "their id column (default: the one that matches)"},
    "--layer": {"metavar": "NAME", "help": "the layer, sheet or zipped file to read"},
    "--contiguity": {"choices": ["rook", "queen"], "help": "polygons share a line (default), or a point"},
    "--snap": {
        "metavar": "DISTANCE",
        "help": "close gaps this wide, in the file's units; metres if it has degrees",
    },
    "--link-islands": {"action": "store_true", "help": "join each island to its nearest unit"},
    "--link": {"metavar": "FILE", "help": "pairs of units that are neighbours after all, as over a bridge"},
    "--unlink": {"metavar": "FILE", "help": "pairs of units that are not neighbours, as across a bay"},
    "--missing": {"choices": ["error", "zero"], "help": "what a blank count is (default: error)"},
    "--decimal": {"choices": ["point", "comma"], "help": "the decimal mark, where the file leaves doubt"},
}


def _flags_for(defined: type, *, lists: bool = False) -> Flags:
    """Return the library's options as flags.

    With `lists`, those that a sweep takes a list for stay text.
    """
    flags: Flags = {}
    for name, option in options_of(defined).items():
        form: dict[str, Any] = {"choices": option.choices} if option.choices else {"metavar": option.metavar}
        if lists and option.swept:
            form = {"metavar": "LIST"}
        if option.words:
            form |= {"action": "append"}
            form |= (
                {"nargs": option.words, "metavar": tuple(option.metavar.split())} if option.words > 1 else {}
            )
        kind = int if option.integer and form["metavar"] != "LIST" else str
        switch = argparse.BooleanOptionalAction if option.negated else "store_true"
        form = {"action": switch, "default": None} if option.switch else form | {"type": kind}
        flags[flag_for(name)] = form | {"help": with_flags(option.full_help).replace("%", "%%")}
    return flags


RULES, SEARCH = _flags_for(RuleKeywords), _flags_for(SearchKeywords)
OBJECTIVE, PLANS = _flags_for(ObjectiveKeywords), _flags_for(PlansKeywords)
REPORT = _flags_for(ReportKeywords)
JOB: Flags = {
    "--config": {
        "metavar": "FILE",
        "help": "take what is not given, the units too, from a saved job or a result's JSON",
    },
    "--save-config": {"metavar": "FILE", "help": "write the input, rules, search and wording as .toml"},
}
GENERATE: Flags = {
    "--size": {
        "metavar": "N",
        "type": int,
        "help": "units; or a construction's side or order; or a source problem's size",
    },
    "--seed": SEARCH["--seed"],
    "-c": {"metavar": "C", "help": "the c that a construction or reduction is built for"},
    "--binary": {"action": "store_true", "help": "one person a unit, for a grid or a tree"},
    "--tree": {"action": "store_true", "help": "subset sum on a tree instead of a complete graph"},
    "--instance": {
        "metavar": "JSON",
        "help": "the problem to reduce, as a list of sets, clauses, numbers or edges",
    },
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could clash with a later flag.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See '{self.prog} --help'.")


class _LastWins(argparse.Action):
    """Store a flag's value. If the flag came before with another, say that this one replaces it."""

    def __call__(
        self, parser: object, namespace: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if (earlier := getattr(namespace, self.dest)) is not self.default and earlier != value:
            warn(f"{flag} is given twice. '{shorten(value)}' is used, and '{shorten(earlier)}' is not.")
        setattr(namespace, self.dest, value)


def keyword_names(*kinds: Flags) -> list[str]:
    return [flag.lstrip("-").replace("-", "_") for kind in kinds for flag in kind]


def keywords(arguments: argparse.Namespace, *kinds: Flags) -> dict[str, Any]:
    """Return the flags of these kinds that were given, as keywords. The library supplies the defaults."""
    names = keyword_names(*kinds)
    return {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}


def parsed(words: Sequence[str]) -> tuple[argparse.ArgumentParser, argparse.Namespace]:
    """Return the parser, and the arguments in these words. With --config, the files may be left out."""
    if not any(word == "--config" or word.startswith("--config=") for word in words):
        top = parser()
        return top, top.parse_args(words)
    # An optional file that follows a flag is not found by argparse, and is left over.
    top = parser(configured=True)
    arguments, rest = top.parse_known_args(words)
    names = [name for name in ("units", "plan") if hasattr(arguments, name)]
    files = [*filter(None, (getattr(arguments, name) for name in names)), *rest]
    if len(files) > len(names) or any(word.startswith("-") for word in rest):
        top.error(f"unrecognized arguments: {' '.join(rest)}")
    for name in reversed(names):
        setattr(arguments, name, files.pop() if files else None)
    return top, arguments


def parser(*, configured: bool = False) -> argparse.ArgumentParser:
    optional: dict[str, Any] = {"nargs": "?"} if configured else {}
    top = _Parser(
        prog="evenward", description="Draw balanced districts, and prove how close to the best they are."
    )
    top.add_argument("--version", action="version", version=f"evenward {evenward.__version__}")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", title="commands")

    def command(name: str, about: str, usage: str, **kinds: Flags) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name,
            help=about,
            description=f"{about.capitalize()}.",
            prog=f"evenward {name}",
            usage=f"%(prog)s {usage}",
        )
        for title, flags in kinds.items():
            group = added.add_argument_group(title)
            for flag, options in flags.items():
                options.setdefault("action", _LastWins)
                group.add_argument(flag, **options)
        return added

    def output(certificate: str) -> Flags:
        return {
            "-o": {
                "dest": "outputs",
                "metavar": "FILE",
                "action": "append",
                "default": [],
                "help": "write a plan (.csv, .json), a layer (.geojson, .gpkg, .parquet), a figure (.png, "
                ".svg), a page (.html), "
                "a report (.pdf) or a workbook (.xlsx); may be repeated",
            },
            "--certificate": {"metavar": "FILE", "help": certificate},
            "--compare": {
                "metavar": "PLAN",
                "help": "show another plan beside this one, under the same rules",
            },
            "--district-table": {"metavar": "FILE", "help": "write a row for each district, as .csv"},
            "--outlines": {
                "metavar": "FILE",
                "help": "write a shape for each district, as .geojson, .gpkg or a shapefile in a .zip",
            },
            "--save-graph": {"metavar": "FILE", "help": "write the region as GerryChain JSON"},
            "--json": {"action": "store_true", "help": "print JSON instead of the summary"},
        }

    units = "counts, in a table, a graph or a polygon file"
    solve = command(
        "solve",
        "find a plan, and bound the best one",
        "UNITS [--groups A,B --min-share S] [--districts K] [options]",
        input=INPUT,
        rules=RULES,
        search=SEARCH | PLANS,
        job=JOB,
        output=output("write the bound's proof, as JSON"),
        report=REPORT,
    )
    solve.add_argument("units", metavar="UNITS", help=units, **optional)
    check = command(
        "check",
        "verify a plan, and a certificate, exactly",
        "UNITS PLAN [--groups A,B --min-share S] [--districts K] [options]",
        input=INPUT,
        rules=RULES | OBJECTIVE,
        job=JOB,
        output=output("verify this proof too"),
        report=REPORT,
    )
    check.add_argument("units", metavar="UNITS", help=units, **optional)
    check.add_argument(
        "plan", metavar="PLAN", help="a file of units and districts, or a column of UNITS", **optional
    )

    saving: Flags = {
        "-o": output("")["-o"] | {"help": "write the table as .csv or .json, or the plot as .png or .svg"},
        "--certificate": output("write each row's proof: proof.json makes proof-1.json, ...")[
            "--certificate"
        ],
        "--save-plans": {
            "metavar": "FILE",
            "help": "write each run's plan as solve would: plan.csv makes plan-seed-1.csv, ...",
            "action": "append",
            "default": [],
        },
        "--runs": {
            "metavar": "FOLDER",
            "help": "where finished runs are kept, to resume from (default: evenward-runs)",
        },
        "--json": output("")["--json"],
    }
    usage = "UNITS --groups A,B --min-share 40%%,45%% [options]"
    sweep = command(
        "sweep",
        "solve for every combination in comma lists of rules",
        usage,
        input=INPUT,
        rules=_flags_for(RuleKeywords, lists=True),
        search=_flags_for(SearchKeywords, lists=True),
        job=JOB,
        output=saving,
        report=REPORT,
    )
    sweep.add_argument("units", metavar="UNITS", help=units, **optional)
    looking = {flag: INPUT[flag] for flag in ("--id", "--adjacency", "--polygons", "--layer")}
    inspect = command(
        "inspect",
        "describe a file, and suggest a command",
        "FILE [options]",
        input=looking,
        output={"--json": output("")["--json"]},
    )
    inspect.add_argument("units", metavar="FILE", help=units)
    generate = command("generate", "write a synthetic region", "KIND [options] -o FILE", settings=GENERATE)
    generate.add_argument(
        "kind",
        metavar="KIND",
        help="city, schools, grid, tree, jobs; square-grid, triangular-grid, bipartite, projective-plane, "
        "rounding-trap; exact-cover, one-in-three-sat, subset-sum, independent-set",
    )
    generate.add_argument(
        "-o",
        action=_LastWins,
        dest="output",
        metavar="FILE",
        required=True,
        help="a graph as .json, a .csv table beside its edges, or a map as .geojson",
    )
    app = command("app", "draw, edit and optimize plans in a browser", "[FOLDER] [options]")
    app.add_argument(
        "folder",
        metavar="FOLDER",
        nargs="?",
        default="evenward-app",
        help="where its files and scenarios are kept (default: evenward-app)",
    )
    app.add_argument(
        "--port", action=_LastWins, type=int, default=0, metavar="N", help="the port (default: any free one)"
    )
    app.add_argument("--no-browser", action="store_true", help="print the address, and open no browser")
    demo = command("demo", "solve and check a synthetic city", "[-o FOLDER]")
    demo.add_argument(
        "-o",
        action=_LastWins,
        dest="folder",
        metavar="FOLDER",
        default="evenward-demo",
        help="where its files go (default: evenward-demo)",
    )
    return top
