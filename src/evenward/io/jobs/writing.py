"""Write a job as TOML, for a colleague to read and edit."""

import os
import re
from collections.abc import Container
from pathlib import Path
from typing import Any

from evenward.errors import some, warn
from evenward.io.containers.files import PathLike
from evenward.io.jobs.keys import INPUT_KEYS, job_keys
from evenward.io.outputs.atomic import extension, write_text
from evenward.model.constraints import RuleKeywords
from evenward.model.job import Job
from evenward.model.keywords import ReportKeywords, SolveKeywords
from evenward.model.options import options_of

_OPENING = """# A job for evenward. To run it: evenward solve --config THIS_FILE -o plan.csv
# Each key is a flag, with underscores. Paths are relative to this file.
"""


def write_config(job: Job, path: PathLike) -> None:
    extension(path, [".toml"])
    if lost := [one.keyword for one in job.inputs if one.path is None and one.keyword in job_keys()]:
        warn(f"{path} lacks {some(lost)}, which came from no file. Write that to one, and name it there.")
    write_text(path, config_text(job, Path(os.path.expanduser(path)).parent))


def config_text(job: Job, folder: Path) -> str:
    """Return the job as TOML, for a file in this folder."""
    import tomli_w

    keywords = job.seen_from(folder)["job"]
    options, sections = options_of(SolveKeywords), dict[str, list[str]]()
    kinds: dict[str, Container[str]] = {
        "Input": INPUT_KEYS,
        "Rules": options_of(RuleKeywords),
        "Report": [*options_of(ReportKeywords), "compare"],
    }
    for name in sorted(keywords, key=lambda name: (name != "units", list(job_keys()).index(name))):
        title = next((title for title, keys in kinds.items() if name in keys), "Search")
        line = tomli_w.dumps({name: _typed(name, keywords[name])}).rstrip()
        line = re.sub(r",?\n *\]", "]", re.sub(r"\[\n *", "[", line))
        line = re.sub(r",\n *", ", ", line)  # A list goes on one line. A text holds no line break of its own.
        about = options[name].help.replace("`", "") if name in options else ""
        sections.setdefault(title, []).append(f"{line}  # {about}" if about else line)
    return _OPENING + "".join(f"\n# {title}\n" + "\n".join(lines) + "\n" for title, lines in sections.items())


def _typed(name: str, value: Any) -> Any:
    """Return digits, as a command gives them, as a number wherever one is meant."""
    is_whole = isinstance(value, str) and re.fullmatch(r"0|[1-9][0-9]{0,17}", value)
    return int(value) if is_whole and int in job_keys()[name] and name != "lock" else value
