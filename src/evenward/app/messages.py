"""The library's messages as the page shows them, with each option that they name as a button."""

from collections.abc import Mapping
from typing import Any

from evenward.app.folder import ROLES, Folder
from evenward.app.form import form_fields
from evenward.errors import KEYWORD, DoubtError

_MOST_CHOICES = 40


def message_json(folder: Folder, message: object, titles: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Return a message's parts, and the readings that it offers.

    A part is text, or an option with its title. `titles` replace some options with plain text.
    """
    text, fields, parts, end = folder.shown(str(message)), form_fields(), list[Any](), 0
    text = text.replace(" 'evenward inspect' describes a file.", "")  # The first screen does that here.
    choices = dict(message.choices) if isinstance(message, DoubtError) else {}
    for found in KEYWORD.finditer(text):
        name, value = found[1], True if found[0].endswith("=True`") else found[2]
        title = fields[name].title if name in fields else ROLES.get(name, name)
        title += "" if value in (None, True) else f": {value}"
        parts += [text[end : found.start()], (titles or {}).get(name, {"option": name, "title": title})]
        end = found.end()
        if value and name in fields and not fields[name].repeated:
            choices[title] = {name: value}
    offered = [{"text": how, "options": options} for how, options in list(choices.items())[:_MOST_CHOICES]]
    return {"parts": [*parts, text[end:]], "choices": offered}
