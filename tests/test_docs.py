"""The manual's commands run, where they need no data but what they generate."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "page",
    [
        "../README.md",
        "elections.md",
        "law-exact.md",
        "maps.md",
        "packet.md",
        "paper.md",
        "school-zones.md",
        "sweeps.md",
        "tutorial.md",
        "whole-plans.md",
    ],
)
def test_the_examples_run(cli, page):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)
    commands = [
        line for line in "".join(blocks).replace("\\\n", "").splitlines() if line.startswith("evenward")
    ]
    assert commands
    for command in commands:
        words = shlex.split(re.sub(r"--time-limit \d+", "--steps 50000", command), comments=True)
        assert cli(*words[1:])[0] == command.endswith("# exits with 1"), command


def test_the_worked_example_runs():
    [example] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/method.md").read_text("utf-8"), re.DOTALL)
    assert "assert" in example
    exec(example, {})


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#:]+)[#)]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
