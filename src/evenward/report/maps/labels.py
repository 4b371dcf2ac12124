"""A place for each district's label: inside it if there is room, and else at the end of a leader line."""

from collections.abc import Iterator
from textwrap import wrap
from typing import Any, NamedTuple

import numpy as np
import shapely

from evenward.model.arrays import Floats
from evenward.report.words import LETTERS_A_LINE

#: A letter's width and a line's height, in font sizes; and a label's padding.
_LETTER, _LINE, PADDING = 0.66, 1.15, 0.25
#: Other places are tried on rings this many points apart, out to the last.
_STEP, _FURTHEST = 3.0, 45.0


class Label(NamedTuple):
    """A label and its place, in the map's coordinates.

    It is `away` if it lies outside its district, or would hide it.
    """

    part: int
    text: str
    x: float
    y: float
    away: bool


def label_text(name: str, alias: str) -> str:
    """Return a label's lines: the name, and any alias in brackets.

    A long alias keeps both its ends, as either may be what sets it apart.
    """
    half = LETTERS_A_LINE // 2
    alias = alias if len(alias) <= LETTERS_A_LINE else f"{alias[:half]}…{alias[1 - half :]}"
    return "\n".join([*wrap(name, LETTERS_A_LINE), *[f"({alias})"] * bool(alias)])


def placed_labels(
    texts: dict[int, str],
    circles: Floats,
    outlines: Any,
    box: Floats,
    scale: float,
    size: float,
    marks: Floats,
) -> Iterator[Label]:
    """Place the labels within the `box`, clear of each other and of the points `marks`.

    The map has `scale` points to the unit. The smallest districts choose first. One that finds no room gets
    no label.
    """
    turns = [(reach, turn) for reach in np.arange(0, _FURTHEST, _STEP) for turn in np.arange(0, 1, 1 / 12)]
    reach, turn = np.array(turns).T
    offsets = np.column_stack([reach * np.cos(2 * np.pi * turn), reach * np.sin(2 * np.pi * turn)]) / scale
    taken = [np.append(mark, [2 / scale] * 2) for mark in marks]  # A centre, and half its width and height.
    for part in sorted(texts, key=lambda index: circles[index, 2]):
        lines, outline = texts[part].split("\n"), outlines[part]
        half = (np.array([_LETTER * max(map(len, lines)), _LINE * len(lines)]) / 2 + PADDING) * size / scale
        places, others = circles[part, :2] + offsets, np.array(taken).reshape(-1, 4)
        free = ((places - half >= box[:2]) & (places + half <= box[2:])).all(axis=1)
        free &= (np.abs(places[:, None] - others[:, :2]) >= half + others[:, 2:]).any(axis=2).all(axis=1)
        shapely.prepare(outline)
        # A label may reach over the border, but its middle must be well inside.
        inside = free & (outline.area > 5 * half.prod())
        for corner in ((0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)):
            inside &= shapely.contains_xy(outline, *(places + 0.3 * half.min() * np.array(corner)).T)
        beside = free & (np.abs(offsets) > half + 3 / scale).any(axis=1)
        if (fitting := inside if inside.any() else beside).any():
            place = places[np.argmax(fitting)]
            taken.append(np.append(place, half))
            if not inside.any():
                taken.append(np.append(circles[part, :2], [2 / scale] * 2))
            yield Label(part, texts[part], place[0], place[1], not inside.any())
