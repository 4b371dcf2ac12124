"""The app's folder: its inputs, its scenarios and its searches, as ordinary files.

What is in memory changes only after it is on the disk, so a failed write changes nothing.
"""

import filecmp
import json
import os
import re
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

from evenward.app.scenario import Scenario
from evenward.errors import InputError, shorten
from evenward.io.containers.files import parse_json, read_text
from evenward.io.formats import FORMAT, check_format
from evenward.io.outputs.atomic import write_whole

#: What a file can be for, by the keyword that takes it. A "plan" is for a rule or a scenario.
ROLES = {
    "units": "Blocks or precincts",
    "start": "Today’s plan",
    "sites": "Schools or other sites",
    "travel": "Travel times",
    "polygons": "Shapes, for a table of units",
    "adjacency": "Neighbours, for a table of units",
    "join": "More columns",
    "people": "Addresses, a row for each person",
    "overlay": "Roads or other lines to draw",
    "plan": "Another plan, such as a proposal",
    "link": "Bridges: pairs that are neighbours",
    "unlink": "Bays: pairs that are not neighbours",
}
#: These keywords of `read` are a scenario's own, unless the files can't be read without them.
GROUP_KEYS = ("groups", "total")
#: Several files may have one of these roles.
SEVERAL = ("join", "overlay", "plan")
#: A shapefile may be named by any of these files.
_SHAPEFILE_ENTRIES = (".shp", ".dbf", ".shx")
#: These belong to the .shp file of the same name, and have no role of their own.
SHAPEFILE_PARTS = (".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qmd", ".xml")
#: On some system, a name with one of these in it is not that of an ordinary file in the folder.
_NO_NAME = re.compile(
    r'[\x00-\x1f\ud800-\udfff/\\:*?"<>|]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE
)
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Project:
    """Each input's role, which is empty until one is chosen; and the other keywords of `read`."""

    files: dict[str, str] = field(default_factory=dict)
    reading: dict[str, Any] = field(default_factory=dict)

    def having(self, role: str) -> list[str]:
        return [name for name, its_role in self.files.items() if its_role == role]

    def with_file(self, name: str, role: str) -> "Project":
        """Return the project with this file in this role. One that it displaces has none."""
        displaced = [] if role in SEVERAL or not role else self.having(role)
        return replace(self, files=self.files | dict.fromkeys(displaced, "") | {name: role})


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = Path(os.path.realpath(path))
        self.project, self.scenarios, self.damaged = Project(), dict[int, Scenario](), list[str]()
        if (saved := self.inside("project.json")).exists():
            self.project = _project_in(saved)
        for number in _numbers_in(self.inside("scenarios")):
            try:
                document = parse_json(read_text(self._file_of(number)), number)
            except InputError:
                document = None
            if isinstance(document, dict) and document.keys() >= {"format", "name"}:
                # A later release's is refused.
                check_format(document, str(self._file_of(number)), "scenario", "name")
            try:
                self.scenarios[number] = Scenario.from_json(document)
            except TypeError:
                self.damaged.append(
                    f"scenarios/{number}.json is damaged. It is left as it is, and is not shown."
                )
        if self.project.files and not self.scenarios:
            self.add_scenario(Scenario("Scenario 1"))

    def inside(self, *names: str) -> Path:
        """Return a path in the folder. Refuse one that a name or a link would lead out of it."""
        for name in names:
            if not name or _NO_NAME.search(name) or len(name.encode()) > _LONGEST_NAME:
                raise InputError(f"'{shorten(name)}' can't be the name of a file here. Rename the file.")
        path = self.path.joinpath(*names)
        if self.path not in Path(os.path.realpath(path)).parents:
            raise InputError(
                f"{'/'.join(names)} is a link that leads out of the folder. Put a copy in its place."
            )
        return path

    def _file_of(self, scenario: int) -> Path:
        return self.inside("scenarios", f"{scenario}.json")

    def input(self, name: str) -> Path:
        path = self.inside("inputs", name)
        for part in shapefile_files(path):  # Those are read too.
            self.inside("inputs", part.name)
        return path

    def made(self, *names: str) -> Path:
        """Return a folder within this one, which is made if need be."""
        (path := self.inside(*names)).mkdir(parents=True, exist_ok=True)
        return path

    def save_project(self, project: Project) -> None:
        _save(self.inside("project.json"), {"format": FORMAT, **vars(project)})
        self.project = project

    def save_scenario(self, number: int, scenario: Scenario) -> None:
        if scenario is not self.scenarios.get(number):
            self.made("scenarios")
            _save(self._file_of(number), scenario.to_json())
            self.scenarios = self.scenarios | {number: scenario}

    def add_scenario(self, scenario: Scenario) -> int:
        number = 1 + max([0, *_numbers_in(self.inside("scenarios")), *_numbers_in(self.inside("removed"))])
        self.save_scenario(number, scenario)
        return number

    def remove_scenario(self, number: int) -> None:
        self._set_aside(self._file_of(number))
        self.scenarios = {other: one for other, one in self.scenarios.items() if other != number}

    def keep_input(self, draft: Path, name: str) -> None:
        """Move an uploaded file among the inputs. Another of that name is set aside, and not lost."""
        self.made("inputs")
        if (path := self.input(name)).exists() and not filecmp.cmp(path, draft, shallow=False):
            self._set_input_aside(path)
        draft.replace(path)

    def remove_input(self, name: str) -> None:
        files = {other: role for other, role in self.project.files.items() if other != name}
        self.save_project(replace(self.project, files=files))
        if (path := self.input(name)).exists():
            self._set_input_aside(path)

    def _set_input_aside(self, path: Path) -> None:
        """Set a file aside. A shapefile's other parts go too, or the next of its name would use them."""
        for part in shapefile_files(path) if path.suffix.lower() == ".shp" else ():
            if part.suffix.lower() in (".dbf", *SHAPEFILE_PARTS) and part.name not in self.project.files:
                self._set_aside(part)
        self._set_aside(path)

    def new_search(self) -> tuple[int, Path]:
        number = next(number for number in count(1) if not self.inside("searches", str(number)).exists())
        return number, self.made("searches", str(number))

    def _set_aside(self, path: Path) -> None:
        folder = self.made("removed")
        names = (path.name if times == 1 else f"{times}-{path.name}" for times in count(1))
        path.rename(next(folder / name for name in names if not os.path.lexists(folder / name)))

    def shown(self, message: str) -> str:
        """Return a message with its files' names and not their paths."""
        message = re.sub(r"searches[\\/]\d+[\\/]\.\.[\\/]\.\.[\\/]", "", message)
        for folder in (self.path / "inputs", self.path):
            message = message.replace(f"{folder}{os.sep}", "")
        return message


def shapefile_files(path: Path) -> list[Path]:
    """Return all the files of the shapefile that this path names, or none if it names another kind."""
    if path.suffix.lower() not in _SHAPEFILE_ENTRIES:
        return []
    return [part for part in path.parent.glob("*") if part.stem == path.stem]


def _numbers_in(folder: Path) -> list[int]:
    return sorted(
        int(file.stem) for file in folder.glob("*.json") if re.fullmatch("[1-9][0-9]{0,8}", file.stem)
    )


def _project_in(path: Path) -> Project:
    document = parse_json(read_text(path), path)
    check_format(document, str(path), "project", "files")
    files, reading = document["files"], document.get("reading")
    if not (
        isinstance(files, dict)
        and isinstance(reading, dict)
        and all(role in ("", *ROLES) for role in files.values())
    ):
        raise InputError(f"{path} is damaged. Move it away, and add the files in its inputs folder again.")
    return Project(files, reading)


def _save(path: Path, document: dict[str, Any]) -> None:
    def write(draft: Path) -> None:
        with draft.open("w", encoding="ascii") as file:
            file.write(json.dumps(document) + "\n")
            file.flush()
            os.fsync(file.fileno())

    write_whole(path, write)
