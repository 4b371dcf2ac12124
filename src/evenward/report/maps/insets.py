"""Choose a map's insets: squares that hold the districts which are too small for a label."""

import numpy as np

from evenward.model.arrays import Floats

#: In points: a district has room for its label if this circle fits in it, and an inset aims for this one.
LEAST_RADIUS, _ROOMY_RADIUS = 5.5, 7.0
#: A district that is in an inset anyway needs no other, even with only this much room.
_SQUEEZED_RADIUS = 3.0
#: An inset is not worth its space for less of a zoom, or for one district, which a leader line serves.
_LEAST_ZOOM, _LEAST_DISTRICTS = 2.5, 2
#: Labels keep this part of an inset's side from its edges.
_MARGIN = 0.12
#: They span at most this part of the map, so that two cities get an inset each.
_WIDEST = 0.085


def inset_boxes(circles: Floats, scale: float, side: float, most: int) -> tuple[Floats, int]:
    """Choose at `most` so many squares for insets.

    Return them as west, south, east and north, with the number of small districts that none shows. `circles`
    are the districts' widest, `scale` the map's points to its unit, and `side` an inset's points.
    """
    small, boxes = circles[circles[:, 2] * scale < LEAST_RADIUS], list[Floats]()
    while len(small) and len(boxes) < most:
        # Each small district proposes squares at the zoom that it needs, around itself and its neighbours.
        best = np.zeros(len(small), np.bool_)
        for x, y, radius in small[:: 1 + len(small) // 100].tolist():
            reach = min(
                min(radius / _ROOMY_RADIUS, 1 / (_LEAST_ZOOM * scale)) * side * (1 - 2 * _MARGIN), _WIDEST
            )
            legible = small[:, 2] * side * (1 - 2 * _MARGIN) >= LEAST_RADIUS * reach
            for shift in np.mgrid[-1:2, -1:2].reshape(2, -1).T * 0.49 * reach:
                inside = legible & (np.abs(small[:, :2] - (x, y) - shift) <= reach / 2).all(axis=1)
                best = inside if inside.sum() > best.sum() else best
        if best.sum() < _LEAST_DISTRICTS:
            break
        low, high = small[best, :2].min(axis=0), small[best, :2].max(axis=0)
        width = max((high - low).max() / (1 - 2 * _MARGIN), small[best, 2].min() * side / (2 * _ROOMY_RADIUS))
        boxes.append(np.append(low + high - width, low + high + width) / 2)
        inside = ((small[:, :2] > boxes[-1][:2]) & (small[:, :2] < boxes[-1][2:])).all(axis=1)
        small = small[~(best | (inside & (small[:, 2] * side / width >= _SQUEEZED_RADIUS)))]
    found = np.array(boxes).reshape(-1, 4)
    return found[np.argsort(found[:, 0])], len(small)
