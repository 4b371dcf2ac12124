"""Measure text, and find fonts for the letters that the usual one lacks."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

#: In font sizes: a letter that the usual font lacks, and one of East Asia's.
_OTHER_LETTER, _WIDE_LETTER = 0.7, 1.0
#: A line may break after a space, an underscore, a hyphen or a slash.
_WORDS = re.compile(r"[^ _/-]*[ _/-]+|[^ _/-]+")


@cache
def _usual_font(bold: bool) -> Any:
    wanted = font_manager.FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal")
    font = FT2Font(font_manager.findfont(wanted))
    font.set_size(100, 72)
    return font


@cache
def _letter_width(letter: str, bold: bool) -> float:
    if _usual_font(bold).get_char_index(ord(letter)):
        return float(_usual_font(bold).load_char(ord(letter)).linearHoriAdvance) / 65536 / 100
    return _WIDE_LETTER if unicodedata.east_asian_width(letter) in "WF" else _OTHER_LETTER


def width_of(text: str, size: float, *, bold: bool = False) -> float:
    """Return the width of the text's longest line, in the unit of its `size`."""
    return size * max(sum(_letter_width(letter, bold) for letter in line) for line in text.split("\n"))


def words_in(text: str) -> list[str]:
    """Return the text in the pieces between which a line may break."""
    return _WORDS.findall(text)


def wrapped(
    text: str,
    room: float,
    size: float,
    *,
    bold: bool = False,
    split: Callable[[str], Iterable[str]] = words_in,
) -> list[str]:
    """Return the text as lines that fit the room. Only a word that is wider than that is broken."""
    lines, used, room = [""], 0.0, room * (1 + 1e-6)
    for word in split(text):
        for piece in [word] if width_of(word.rstrip(), size, bold=bold) <= room else word:
            if lines[-1] and used + width_of(piece.rstrip(), size, bold=bold) > room:
                lines.append("")
                used = 0.0
            lines[-1] += piece
            used += width_of(piece, size, bold=bold)
    return [line.rstrip() for line in lines]


def families_for(letters: set[str]) -> tuple[list[str], set[str]]:
    """Return the font families to try in turn for these letters, and the letters that none of them has."""
    families = list(rcParams["font.family"])
    lacking = {letter for letter in letters if letter.isprintable()}
    for family in families:
        font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[family])))
        lacking = {letter for letter in lacking if not font.get_char_index(ord(letter))}
    for path, family in _installed_fonts() if lacking else ():
        font = FT2Font(path)
        if found := {letter for letter in lacking if font.get_char_index(ord(letter))}:
            font_manager.fontManager.addfont(path)  # Matplotlib's own list may be older than the font.
            families.append(family)
            if not (lacking := lacking - found):
                break
    return families, lacking


@cache
def _installed_fonts() -> list[tuple[str, str]]:
    """Return each installed font's path and family, with plain sans-serif ones first."""
    found = []
    for path in font_manager.findSystemFonts():
        try:
            entry = font_manager.ttfFontProperty(FT2Font(path))
        except (OSError, RuntimeError, ValueError):  # It is damaged, or holds pictures and not outlines.
            continue
        if not re.search("last.?resort|emoji", entry.name, re.IGNORECASE):
            is_plain = entry.style == "normal" and entry.weight in (400, "normal")
            found.append((not is_plain, "sans" not in entry.name.lower(), entry.name, path))
    return [(path, family) for *_, family, path in sorted(found)]
