"""The page's JavaScript modules, joined into the one script that a single file can hold."""

import re
from importlib.resources import files

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def asset(name: str) -> str:
    return (files("evenward.report") / "assets" / name).read_text("utf-8")


def joined_script(entry: str) -> str:
    """Return a module after all that it imports. They then share a scope, so their names must differ."""
    sources: dict[str, str] = {}

    def add(name: str) -> None:
        source = asset(name)
        for imported in _IMPORT.findall(source):
            if imported not in sources:
                add(imported)
        sources[name] = _EXPORT.sub("", _IMPORT.sub("", source))

    add(entry)
    return "\n".join(sources.values())
