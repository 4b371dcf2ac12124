"""One definition of each option serves Python and the command line."""

import inspect
import pydoc
import re
from pathlib import Path

import pytest
import samples

import evenward
from evenward.cli.spelling import flag_for
from evenward.synthetic.regions import grid

GRID = grid(16, seed=0)
RULES = {"min_share", "c", "shape", "radius", "max_units", "population", "districts", "start", "max_moved"}


def keywords_of(function):
    return {
        name for name, own in inspect.signature(function).parameters.items() if own.kind is own.KEYWORD_ONLY
    }


@pytest.mark.parametrize("name", ["solve", "check", "sweep"])
def test_help_shows_every_rule_and_each_is_a_flag(name, cli, capsys):
    function = getattr(evenward, name)
    assert keywords_of(function) > RULES
    assert all(f"\n        {rule}=" in pydoc.render_doc(function, renderer=pydoc.plaintext) for rule in RULES)
    with pytest.raises(SystemExit):
        cli(name, "--help")
    flags = set(re.findall(r"^  (--?[a-z-]+)", capsys.readouterr().out, re.MULTILINE))
    assert flags > set(map(flag_for, keywords_of(function) - {"progress"}))


def test_sweep_takes_what_solve_takes():
    assert keywords_of(evenward.sweep) ^ keywords_of(evenward.solve) == {
        "compare",
        "plans",
        "min_difference",
        "runs",
    }
    assert inspect.signature(evenward.sweep).parameters["gap"].default == "0.1%"


@pytest.mark.parametrize(
    "call", [evenward.solve, evenward.sweep, lambda *a, **k: evenward.check(*a, {}, **k)]
)
def test_an_unknown_keyword_is_refused(call):
    with pytest.raises(TypeError, match="max_unit'"):
        call(GRID, c=3, max_unit=2)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("max_units", 0),
        ("gap", "2"),
        ("tolerance", "1%"),
        ("time_limit", "soon"),
        ("max_moved", "1%"),
        ("method", "luck"),
        ("population", "nobody"),
    ],
)
def test_an_error_names_the_keyword_in_python_and_the_flag_on_the_command_line(cli, name, value):
    samples.write()
    with pytest.raises(evenward.InputError, match=f"`{name}=`") as refusal:
        evenward.solve(
            evenward.read("units.csv", adjacency="edges.csv", groups="red,blue"), c=3, **{name: value}
        )
    assert "--" not in str(refusal.value)
    code, _, err = cli("solve", "units.csv", *samples.FLAGS, flag_for(name), value)
    assert (code, flag_for(name) in err, "`" in err) == (2, True, False)


def test_a_sweeps_reasons_name_flags_on_the_command_line(cli):
    samples.write()
    out = cli("sweep", "units.csv", *samples.FLAGS, "--districts", "1,6", "-o", "all.json")[1]
    assert "--tolerance" in out and "--tolerance" in Path("all.json").read_text()


def test_the_librarys_messages_name_no_flag():
    source = Path(evenward.__file__).parent
    for path in source.rglob("*.py"):
        if not {"cli", "report"} & set(path.relative_to(source).parts):
            assert not re.search(r"(?<![`\w-])--[a-z]", re.sub(r"#.*", "", path.read_text("utf-8"))), path
