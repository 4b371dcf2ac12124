"""Choose and place the districts' labels, for figures and for pages alike.

A label lies inside its district if there is room, and else at the end of a leader line.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from evenward.model.arrays import Bools, Floats
from evenward.report.fonts import width_of, wrapped
from evenward.report.maps.geometry import widest_circles
from evenward.report.maps.insets import LEAST_RADIUS
from evenward.report.maps.scene import DrawnPlan
from evenward.report.words import LETTERS_A_LINE

#: In font sizes: a line's height, a badge's padding, and the widest line of a site's name.
LINE, PADDING, _WIDEST_NAME = 1.1, 0.25, 7.5
#: Other places are tried on rings so many points apart, out to the last.
_STEP, _FURTHEST = 3.0, 45.0
_OFFSETS = np.array(
    [(0.0, 0.0)]
    + [
        (reach * np.cos(turn), reach * np.sin(turn))
        for reach in np.arange(_STEP, _FURTHEST, _STEP)
        for turn in np.arange(12) * np.pi / 6
    ]
)
#: A label is inside if its middle is, and so are these points of it, from −1 to 1.
_PROBES = np.array([(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)])


class Lettering(NamedTuple):
    """How a map is labelled. It has `scale` points to the unit, and its labels' font has this `size`.

    With `leaders`, a label that has no room in its district goes beside it. With `numbers`, a site whose
    name has no room in its district gets its number instead.
    """

    scale: float
    size: float
    leaders: bool = True
    numbers: bool = True


class Label(NamedTuple):
    """A label and its place, in the map's coordinates. A leader line goes to its `anchor`, if it has one."""

    district: int
    text: str
    x: float
    y: float
    anchor: tuple[float, float] | None


def is_short(text: str) -> bool:
    """Return whether a label is a number or a short code, which is set in bold."""
    return len(text) <= 3 and text == text.upper()


def texts_for(plan: DrawnPlan, district: int, *, numbers: bool) -> list[str]:
    """Return the texts that may label a district, the best first.

    Each ends in any alias. A long alias keeps both its ends, as either may be what sets it apart.
    """
    alias, half, site = plan.aliases[district], LETTERS_A_LINE // 2, plan.site_names[district]
    alias = alias if len(alias) <= LETTERS_A_LINE else f"{alias[:half]}…{alias[1 - half :]}"
    names = [site] * bool(site) + [plan.labels[district]] * (numbers or not site)
    return ["\n".join(filter(None, [*_lines(name), f"({alias})" * bool(alias)])) for name in names]


def _lines(name: str) -> list[str]:
    """Return a name in a few lines, which are no wider than they must be for that."""
    longest = max((width_of(word, 1) for word in name.split()), default=0)
    room = min(max(longest, width_of(name, 1) / 2, _WIDEST_NAME / 2), 1.5 * _WIDEST_NAME)
    lines = wrapped(name, room, 1)
    return lines if len(lines) <= 3 else [*lines[:2], f"…{lines[-1]}"]


def placed_labels(
    plan: DrawnPlan, box: Floats, lettering: Lettering, marks: Floats, insets: Floats
) -> Iterator[Label]:
    """Place the labels within the `box`, clear of each other and of the points `marks`.

    A district whose middle is in one of the `insets` is left to that. The smallest districts choose first,
    and one that finds no room gets no label.
    """
    (outlines, districts), scale = plan.parts, lettering.scale
    circles, shown = _circles_in(plan, box, scale)
    for inset in insets:
        shown &= ~_within(circles, inset)
    # Each is a centre, and half its width and height.
    taken = np.column_stack([marks, np.full_like(marks, 2.5 / scale)])
    for part in sorted(np.flatnonzero(shown).tolist(), key=lambda part: circles[part, 2]):
        district, middle = int(districts[part]), circles[part, :2]
        texts, places = texts_for(plan, district, numbers=lettering.numbers), middle + _OFFSETS / scale
        near = taken[
            (np.abs(taken[:, :2] - middle) - taken[:, 2:] < (_FURTHEST + 8 * lettering.size) / scale).all(
                axis=1
            )
        ]
        for text, inside in [*((text, True) for text in texts), *[(texts[-1], False)] * lettering.leaders]:
            half = half_size(text, lettering.size) / scale
            if inside and outlines[part].area < 5 * half.prod():
                continue
            fits = ((places - half >= box[:2]) & (places + half <= box[2:])).all(axis=1)
            fits &= (np.abs(places[:, None] - near[:, :2]) >= half + near[:, 2:]).any(axis=2).all(axis=1)
            if not inside:
                fits &= (np.abs(places - middle) > half + 3 / scale).any(axis=1)
            elif not (fits[0] and circles[part, 2] > half.max()):
                fits[fits] = _are_inside(places[fits], half, outlines[part])
            if fits.any():
                place = places[np.argmax(fits)]
                taken = np.vstack([taken, [*place, *half], *[[*middle, 2 / scale, 2 / scale]] * (not inside)])
                yield Label(district, text, place[0], place[1], None if inside else tuple(middle.tolist()))
                break


def _circles_in(plan: DrawnPlan, box: Floats, scale: float) -> tuple[Floats, Bools]:
    """Return the widest circle in what the box shows of each part, and whether that is worth a label."""
    circles, outlines = plan.circles.copy(), plan.parts.polygons
    shown = _within(circles, box)
    if (cut := ~shown & shapely.intersects(outlines, shapely.box(*box))).any():
        circles[cut] = widest_circles(shapely.intersection(outlines[cut], shapely.box(*box)))
        shown |= cut & (circles[:, 2] * scale > 2 * LEAST_RADIUS)
    return circles, shown


def half_size(text: str, size: float) -> Floats:
    extent = [width_of(text, 1, bold=is_short(text)), LINE * (1 + text.count("\n"))]
    return np.asarray((np.array(extent) / 2 + PADDING) * size)


def _are_inside(places: Floats, half: Floats, outline: Any) -> Bools:
    """Mark the places where a label is well inside its district. Its ends may reach over the border."""
    shapely.prepare(outline)
    probes = places[:, None] + _PROBES * np.maximum(0.3 * half.min(), 0.6 * half - 0.45 * half.min())
    return np.asarray(shapely.contains_xy(outline, probes[..., 0], probes[..., 1]).all(axis=1))


def _within(circles: Floats, box: Floats) -> Bools:
    return np.asarray(((circles[:, :2] >= box[:2]) & (circles[:, :2] <= box[2:])).all(axis=1))
