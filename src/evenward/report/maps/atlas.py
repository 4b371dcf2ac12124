"""Close-ups for print: a large map cut into pages, on which every district can be named."""

from functools import partial
from itertools import product
from math import ceil, sqrt

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from evenward.model.arrays import Bools, Floats
from evenward.report.colours import ALARM, INK
from evenward.report.maps import panel
from evenward.report.maps.labels import Lettering
from evenward.report.maps.scene import Scene
from evenward.report.sheet import Sheet

#: A page has room for about so many districts, and an atlas has about so many pages at most.
DISTRICTS_A_PAGE, _MOST_PAGES = 40, 12
#: Each close-up reaches so far into its neighbours, as a part of its own side.
_OVERLAP = 0.04
#: In inches: what a page needs for its heading and its legend, and the side of its small map.
_AROUND, _LOCATOR = 1.3, 0.85


def has_atlas(scene: Scene) -> bool:
    return scene.whole and len(scene.plans[0].keys) > DISTRICTS_A_PAGE


def draw_atlas(sheet: Sheet, scene: Scene, moved: Bools | None) -> None:
    """Draw the first plan's close-ups, a page each. The units that have `moved` are marked."""
    assert sheet.height
    height = sheet.height - 2 * sheet.margin - _AROUND
    boxes = _tiles(scene, sheet.inner / height)
    legend = panel.district_legend(scene)
    if moved is not None and moved.any():
        label = f"Changes {scene.words.district}"
        legend.insert(0, Patch(fc="white", ec=ALARM, lw=0, hatch=panel.MOVED_HATCH, label=label))
    for number, box in enumerate(boxes, 1):
        sheet.need(float("inf"))
        sheet.heading(f"Close-up {number} of {len(boxes)}")
        sheet.axes(
            0,
            sheet.inner,
            height,
            partial(_close_up, scene, moved, box, 72 * sheet.inner / (box[2] - box[0])),
        )
        sheet.top += height + 0.08
        sheet.axes(sheet.inner - _LOCATOR, _LOCATOR, _LOCATOR, partial(_locator, scene, box))
        if legend:
            sheet.legend(legend, 0, sheet.inner - _LOCATOR)
        sheet.top = sheet.height


def _tiles(scene: Scene, aspect: float) -> list[Floats]:
    """Return boxes of this aspect that cover the districts, in reading order."""
    canvas, plan = scene.canvas, scene.plans[0]
    pages = min(len(plan.keys) / DISTRICTS_A_PAGE, _MOST_PAGES)
    side = sqrt(float(np.nansum(shapely.area(plan.outlines))) / pages * aspect) * 1.6
    across, down = ceil(canvas.width / side), ceil(canvas.height * aspect / side)
    step = np.array([canvas.width / across, canvas.height / down])
    half = max(step[0], step[1] * aspect) * (0.5 + _OVERLAP) * np.array([1, 1 / aspect])
    middles = [step * (column + 0.5, down - row - 0.5) for row, column in product(range(down), range(across))]
    boxes = [np.append(middle - half, middle + half) for middle in middles]
    # A corner of a district needs no page of its own.
    return [
        box
        for box, middle in zip(boxes, middles, strict=True)
        if (np.abs(plan.circles[:, :2] - middle) <= step / 2).all(axis=1).any()
    ]


def _close_up(scene: Scene, moved: Bools | None, box: Floats, scale: float, axes: Axes) -> None:
    axes.set(xlim=box[::2], ylim=box[1::2], xticks=[], yticks=[])
    panel.draw_districts(axes, scene, scene.plans[0])
    if moved is not None:
        panel.draw_moves(axes, scene, moved)
    panel.draw_labels(axes, scene, scene.plans[0], box, Lettering(scale, 7, numbers=False), np.zeros((0, 4)))


def _locator(scene: Scene, box: Floats, axes: Axes) -> None:
    axes.set(
        xlim=(scene.canvas.width - 1, scene.canvas.width), ylim=(scene.canvas.height - 1, scene.canvas.height)
    )
    axes.set_axis_off()
    panel.draw_silhouette(axes, scene)
    axes.fill(box[[0, 2, 2, 0]], box[[1, 1, 3, 3]], fill=False, ec=INK, lw=0.8, clip_on=False)
