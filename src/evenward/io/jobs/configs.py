"""Read a job from a TOML file, or from a result's JSON."""

import os
import re
import tomllib
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from evenward.errors import InputError, keyword, shorten, some, warn
from evenward.io.containers import files
from evenward.io.formats import check_format
from evenward.io.jobs.keys import FILE_KEYS, PLAN_KEYS, RIVALS, SEVERAL_FILES, UNSAVED, job_keys
from evenward.io.jobs.recording import digests
from evenward.model.keywords import SolveKeywords
from evenward.model.options import options_of

_TYPE_WORDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    list: "a list",
    dict: "a table",
}
#: A config that has these was perhaps copied from a command.
_OUTPUTS = {
    "o",
    "output",
    "outputs",
    "certificate",
    "json",
    "district_table",
    "save_graph",
    "save_config",
    "runs",
    "outlines",
}


def with_config(
    config: files.PathLike | None, given: Mapping[str, Any], names: Collection[str], *, swept: bool = False
) -> dict[str, Any]:
    """Return the keywords that were given, and those of these `names` that the config adds.

    None is not given. If the job is to be `swept`, its numbers may be lists.
    """
    given = {name: value for name, value in given.items() if value is not None}
    if config is None:
        return given
    path = files.local_file(config)
    text = files.read_text(path)
    is_result = text.lstrip().startswith(("{", "[{")) or path.suffix.lower() == ".json"
    saved, inputs = (
        _in_result(files.parse_json(text, path), path) if is_result else (_in_toml(text, path), [])
    )
    overruled = {name for pair in RIVALS if given.keys() & set(pair) for name in pair}
    job = {}
    for name, value in saved.items():
        _require_known(name, path)
        if name in names and name not in given and name not in overruled:
            _require_type(name, value, path, swept=swept)
            job[name] = _located(name, value, path.parent, is_result=is_result)
    job |= given
    if "label" in given and "label" in saved:
        _require_type("label", saved["label"], path, swept=swept)
        job["label"] = _merged_labels(saved["label"], given["label"])
    _compare_inputs([one for one in inputs if one.get("keyword") in names], job, path)
    return job


def _merged_labels(saved: Any, given: Any) -> list[str]:
    """Return both sets of labels as COL=TEXT. One that is given replaces a saved one for its column."""
    texts: list[str] = []
    for labels in (saved, given):
        if isinstance(labels, Mapping):
            texts += [f"{column}={text}" for column, text in labels.items()]
        else:
            texts += map(str, labels if isinstance(labels, list | tuple) else [labels])
    return list({text.rpartition("=")[0].strip().casefold(): text for text in texts}.values())


def _in_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = 'Put text in quotes, as in tolerance = "1%".'
        if "\\" in text:
            hint = "Write paths with / and not \\."
        elif re.search("[\u00a0\u201c\u201d]|\r(?!\n)", text):
            hint = (
                "It has a word processor's spaces, quotes or line ends. Type them again in a plain text "
                "editor."
            )
        raise InputError(f"{path} is not TOML: {error}. {hint}") from None


def _in_result(document: Any, path: Path) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Return a result's job and its inputs. One of an earlier release has only its rules and a few more."""
    if isinstance(document, list):
        raise InputError(f"{path} holds a list, such as a sweep's runs. Give the JSON of one result.")
    check_format(document, str(path), "result", "rules")
    job, inputs = document.get("job"), document.get("inputs") or []
    if job is None and isinstance(rules := document["rules"], dict):
        others = ("id", "groups", "objective", "seed", "max_moved")
        job = {name: document[name] for name in others if document.get(name) not in (None, [])} | rules
    if not (
        isinstance(job, dict) and isinstance(inputs, list) and all(isinstance(one, dict) for one in inputs)
    ):
        raise InputError(
            f"{path} has a job or inputs that solve did not write. Give a result as it was saved."
        )
    return job, inputs


def _require_known(name: str, path: Path) -> None:
    if name in job_keys():
        return
    spelt = name.lower().strip("-").replace("-", "_")
    if spelt in _OUTPUTS or spelt == UNSAVED:
        raise InputError(
            f"{path} has the key '{name}', which is no part of a job. Give that as a flag instead."
        )
    nearest = "".join(f" Did you mean '{key}'?" for key in get_close_matches(spelt, job_keys(), 1, 0.5))
    raise InputError(
        f"{path} has the unknown key '{shorten(name)}'.{nearest} The keys are the flags of solve, with "
        "underscores, and go under no heading."
    )


def _require_type(name: str, value: Any, path: Path, *, swept: bool) -> None:
    types, option = job_keys()[name], options_of(SolveKeywords).get(name)
    takes_lists = bool(option and option.swept)
    if swept and takes_lists:
        types |= {list, str}
    if type(value) in types and (option or type(value) is not list or all(type(one) is str for one in value)):
        return
    wanted = " or ".join(
        words for kind, words in _TYPE_WORDS.items() if kind in types - ({int} if float in types else set())
    )
    found = _TYPE_WORDS.get(type(value), "a date or a time")
    for_sweeps = " Lists are for sweep." * (takes_lists and (isinstance(value, list) or "," in str(value)))
    raise InputError(f"{path} gives '{name}' as {found}: {shorten(value)}. It takes {wanted}.{for_sweeps}")


def _located(name: str, value: Any, folder: Path, *, is_result: bool) -> Any:
    """Return a value with its paths as they are from here. The name of a column stays as it is."""
    if name in SEVERAL_FILES and isinstance(value, list):
        return [_located(name, one, folder, is_result=is_result) for one in value]
    if name not in FILE_KEYS | PLAN_KEYS or not isinstance(value, str) or "://" in value:
        return value
    path = os.path.join(folder, os.path.expanduser(value))
    # A result may have been moved, or printed in another folder than it is kept in.
    places = [path, *([os.path.join(folder, os.path.basename(value)), value] if is_result else [])]
    is_column = name in PLAN_KEYS and not os.path.exists(value)
    return next(filter(os.path.exists, places), value if is_column else path)


def _compare_inputs(inputs: list[dict[str, Any]], job: Mapping[str, Any], source: Path) -> None:
    """Warn of each input that is not as it was. Refuse to go without one that was no file."""
    for name in dict.fromkeys(one["keyword"] for one in inputs):
        before = [one for one in inputs if one["keyword"] == name]
        if name not in job and any(one.get("name") is None for one in before):
            what = "the units" if name == "units" else keyword(name)
            raise InputError(
                f"{source} was made with {what} from an object in Python, and no file. Give that again."
            )
        listed = job[name] if isinstance(job.get(name), list) else [job.get(name)]
        paths = [Path(os.path.expanduser(one)) for one in listed if isinstance(one, str | os.PathLike)]
        known = [one["sha256"] for one in before if one.get("sha256")]
        changed = [str(part) for path in paths for part, digest in digests(path) if digest not in known]
        if known and changed:
            have = "has" if len(changed) == 1 else "have"
            warn(f"{some(changed)} {have} changed since {source} was made, so the result may differ.")
