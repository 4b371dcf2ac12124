"""All that a map shows of a plan, and of those that stand beside it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely

from evenward.errors import shorten
from evenward.model.arrays import Bools, Floats, Ints
from evenward.model.attributes import Categories
from evenward.model.constraints.islands import Islands
from evenward.model.constraints.places import Places
from evenward.model.constraints.sites import Sites
from evenward.report.checked_plan import CheckedPlan
from evenward.report.colours import OVERLAYS
from evenward.report.lineup import Lineup
from evenward.report.maps.colouring import DISTRICTS, colours_for
from evenward.report.maps.geometry import FINEST, Canvas, Rings, dissolve, lines_of, rings_of, widest_circles
from evenward.report.presentation import Presentation
from evenward.report.words import brief_names, tags
from evenward.report.zones.layers import Layer, layers_of
from evenward.report.zones.zoning import Zoning, zoning_of

#: A border within this part of the map from a place's edge runs along it.
_EDGE = 3e-4
#: A piece of a district gets a label if it has this part of the area of the largest.
_LABELLED_PART = 0.15
#: So many fixed units side by side are a site, and get a dot. More are an area.
_UNITS_A_SITE = 8


#: Overlays are cut off so far outside the map, as a part of it.
_AROUND = 0.01


class DrawnOverlay(NamedTuple):
    """An overlay's lines, which include its polygons' edges, and its points."""

    name: str
    ink: str
    lines: Rings
    points: Floats


class Parts(NamedTuple):
    """The polygons that get a label, and the district of each."""

    polygons: Any
    districts: Ints


class SiteMarks(NamedTuple):
    """A point in each site, and the outlines of larger areas of fixed units."""

    points: Floats
    areas: Rings


@dataclass(frozen=True, eq=False)
class DrawnPlan:
    """One plan as a map shows it.

    Districts of two plans that answer to each other have the same one of the `keys`, and of the `labels`.

    An `alias` is a compared district's own name, where that is another. Where a label is a number that
    stands for a site, `site_names` has that site's name; otherwise it has an empty text.
    """

    checked: CheckedPlan
    title: str
    keys: Ints
    labels: list[str]
    aliases: list[str]
    site_names: list[str]
    outlines: Any

    @property
    def heading(self) -> str:
        if not self.checked.problem.has_balance:
            return self.title
        balanced, words = int(self.checked.findings.balanced.sum()), self.checked.problem.words
        return f"{self.title}: {balanced:,} of {len(self.keys):,} {words.balanced}"

    @property
    def unbalanced(self) -> Bools:
        """Whether each district is marked as not balanced. None is, if there is no rule on balance."""
        return ~self.checked.findings.balanced & self.checked.problem.has_balance

    @cached_property
    def rings(self) -> Rings:
        return rings_of(self.outlines, 2 * FINEST)

    @cached_property
    def parts(self) -> Parts:
        """The polygons that get a label, and their districts: each one's largest, and others near in size."""
        parts, district = shapely.get_parts(self.outlines, return_index=True)
        areas, largest = shapely.area(parts), np.zeros(len(self.outlines))
        np.maximum.at(largest, district, areas)
        kept = areas > _LABELLED_PART * largest[district]
        return Parts(parts[kept], district[kept])

    @cached_property
    def circles(self) -> Floats:
        """The widest circle in each of the `parts`."""
        return widest_circles(self.parts.polygons)


class Scene:
    """All that the maps of a region with shapes show.

    Only a `whole` plan has colours, labels, places and sites. Given the `last` scene of the same region, it
    keeps that one's colours where it can, and does not work out again what has not changed.
    """

    def __init__(self, lineup: Lineup, presentation: Presentation, last: "Scene | None" = None) -> None:
        checked, self.presentation, self.words = lineup.first, presentation, lineup.first.problem.words
        assert checked.region.shapes
        self.checked, self.comparison, self.whole = checked, lineup.compared, checked.is_whole
        self.canvas: Canvas = last.canvas if last else Canvas(checked.region.shapes)
        self._last_colours: dict[object, int] = (
            dict(zip(last.checked.plan.names, last.colours.tolist(), strict=False))
            if last and last.checked.is_whole
            else {}
        )
        names = tags(checked.plan.names)
        self.plans = [self._drawn(checked, lineup.title, np.arange(len(names)), names, [""] * len(names))]
        for comparison in lineup.others:
            theirs, our_names = list(map(shorten, comparison.other.plan.names)), checked.plan.names
            labels = [names[key] if key < len(names) else "" for key in comparison.keys.tolist()]
            aliases = [
                "" if label and their_name.lstrip("0") == shorten(our_names[key]).lstrip("0") else their_name
                for their_name, label, key in zip(theirs, labels, comparison.keys.tolist(), strict=True)
            ]
            self.plans.append(
                self._drawn(comparison.other, shorten(comparison.title), comparison.keys, labels, aliases)
            )

    def _drawn(
        self, checked: CheckedPlan, title: str, keys: Ints, labels: list[str], aliases: list[str]
    ) -> DrawnPlan:
        outlines = self.canvas.outlines(checked.plan.labels, len(keys))
        names = self.checked.plan.names
        brief = brief_names(names) if self.checked.problem.get(Sites) else []
        site_names = [
            brief[key] if key < len(brief) and not shorten(names[key]).endswith(label) else ""
            for key, label in zip(keys.tolist(), labels, strict=True)
        ]
        return DrawnPlan(checked, title, keys, labels, aliases, site_names, outlines)

    @property
    def has_aliases(self) -> bool:
        return any(alias for plan in self.plans for alias in plan.aliases)

    @cached_property
    def zonings(self) -> list[Zoning]:
        """Each plan as zones around sites. The list is empty for any other problem."""
        return [zoning for plan in self.plans if (zoning := zoning_of(plan.checked))]

    @cached_property
    def layers(self) -> list[Layer]:
        return layers_of(self.zonings, hide_units=self.presentation.hide_units) if self.zonings else []

    @cached_property
    def overlays(self) -> list[DrawnOverlay]:
        drawn, frame = [], shapely.box(*(self.canvas.box + _AROUND * np.array([-1, -1, 1, 1])))
        for at, overlay in enumerate(self.presentation.overlays):
            parts = shapely.get_parts(shapely.get_parts(self.canvas.placed(overlay.shapes)))
            kinds = shapely.get_dimensions(parts)
            lines = np.concatenate([parts[kinds == 1], shapely.boundary(parts[kinds == 2])])
            lines = shapely.simplify(shapely.intersection(lines, frame), 4 * FINEST, preserve_topology=False)
            points = shapely.get_coordinates(shapely.intersection(parts[kinds == 0], frame))
            drawn.append(DrawnOverlay(overlay.name, OVERLAYS[at % len(OVERLAYS)], lines_of(lines), points))
        return drawn

    @property
    def units(self) -> Rings:
        return self.canvas.rings

    @cached_property
    def colours(self) -> Ints:
        """The colour of each key. Districts that meet in either plan differ."""
        region, pairs = self.checked.region, []
        assert region.shapes
        edges = np.vstack(
            [region.shapes.borders.pairs, np.column_stack([region.graph.tails, region.graph.neighbours])]
        )
        for plan in self.plans:
            ends = np.append(plan.keys, -1)[plan.checked.plan.labels][edges]
            pairs.append(ends[(ends[:, 0] != ends[:, 1]) & (ends >= 0).all(axis=1)])
        count = max(int(plan.keys.max(initial=-1)) + 1 for plan in self.plans)
        # Only colour says whose an island is.
        if self.checked.problem.get(Islands) and count <= len(DISTRICTS):
            pairs.append(np.column_stack(np.triu_indices(count, 1)))
        kept = [self._last_colours.get(name, -1) for name in self.checked.plan.names]
        return colours_for(count, np.unique(np.vstack(pairs), axis=0), kept)

    @cached_property
    def places(self) -> Categories | None:
        """The largest kind of place that is to be kept together."""
        rule = self.checked.problem.get(Places)
        return min(rule.kinds, key=lambda kind: len(kind.names)) if rule else None

    @property
    def place_word(self) -> str:
        assert self.places
        return self.words.places[self.places.name]

    @cached_property
    def _place_outlines(self) -> Any:
        if not self.places:
            return np.zeros(0, object)
        return shapely.simplify(self.canvas.outlines(self.places.values, len(self.places.names)), 4 * FINEST)

    @cached_property
    def place_rings(self) -> Rings:
        return rings_of(self._place_outlines, FINEST)

    @cached_property
    def splitting_lines(self) -> list[Rings]:
        """The stretches of each plan's district borders that run through a place, and not along its edge."""
        found = []
        for plan in self.plans:
            codes = self.places.values if self.places else np.full(self.checked.region.units, -1)
            pieces = np.unique(np.column_stack([codes, plan.checked.plan.labels]), axis=0)
            pieces = pieces[(pieces >= 0).all(axis=1)]
            place, district = pieces[np.bincount(pieces[:, 0])[pieces[:, 0]] > 1].T
            split, at = np.unique(place, return_inverse=True)
            insides = shapely.buffer(self._place_outlines[split], -_EDGE, quad_segs=1)[at]
            # Each stretch is a border of two districts. Its dashes show only if it is drawn once.
            stretches = shapely.intersection(shapely.boundary(plan.outlines)[district], insides)
            merged = shapely.line_merge(shapely.union_all(stretches))
            found.append(lines_of(shapely.simplify(merged, 2 * FINEST, preserve_topology=False)))
        return found

    @cached_property
    def sites(self) -> SiteMarks:
        """A point in each site, and the outlines of larger areas of fixed units."""
        rule, graph = self.checked.problem.get(Sites), self.checked.region.graph
        fixed = rule.fixed.values if rule else np.full(graph.units, -1)
        piece = np.full(graph.units, -1)
        piece[fixed >= 0] = np.unique(
            (fixed if graph.complete else graph.pieces_within(fixed))[fixed >= 0], return_inverse=True
        )[1]
        sizes = np.bincount(piece[piece >= 0])
        areas = dissolve(self.canvas.polygons, piece, len(sizes))
        points = shapely.get_coordinates(shapely.point_on_surface(areas[sizes <= _UNITS_A_SITE]))
        return SiteMarks(points, rings_of(areas[sizes > _UNITS_A_SITE], 2 * FINEST))
