"""The kinds of region that `evenward generate` can make."""

import json
import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from importlib import import_module
from typing import Any, NamedTuple

from evenward.errors import InputError
from evenward.io.reading import read
from evenward.model.numbers import fraction, whole
from evenward.model.region import Region
from evenward.synthetic import regions


class Made(NamedTuple):
    """A region, the rules that it was built for, and the cover that answers its source problem with yes."""

    region: Region
    c: Fraction
    max_units: int | None = None
    target: object = None


@dataclass(frozen=True)
class _Kind:
    """A kind of region, with its default size.

    `make` takes the size, the seed and any of `options`.
    """

    make: Callable[..., Any]
    size: int
    options: tuple[str, ...] = ("c",)


def _theory() -> Any:
    return import_module("evenward.theory")


def _exact_cover(size: int, seed: int, instance: Any = None, **c: Fraction) -> Any:
    """Return the reduction of an exact cover instance.

    Without an `instance`, it is a hidden cover of 3 × size elements by triples, among as many decoys.
    """
    draw = random.Random(seed)
    elements = draw.sample(range(3 * size), 3 * size)
    sets = [elements[start : start + 3] for start in range(0, 3 * size, 3)]
    sets += [draw.sample(elements, 3) for _ in range(size)]
    return _theory().exact_cover(draw.sample(sets, len(sets)) if instance is None else instance, **c)


def _one_in_three(size: int, seed: int, instance: Any = None) -> Any:
    """Return the reduction of a 1-in-3SAT instance.

    Without an `instance`, the clauses are on runs of three variables, which keeps the formula planar.
    """
    draw = random.Random(seed)
    clauses = [
        [draw.choice([1, 1, -1]) * (first + step) for step in range(3)] for first in range(1, size + 1)
    ]
    return _theory().one_in_three_sat(clauses if instance is None else instance)


def _subset_sum(size: int, seed: int, instance: Any = None, *, tree: bool = False, **c: Fraction) -> Any:
    draw = random.Random(seed)
    numbers = [draw.randint(1, 1000) for _ in range(size)]
    return _theory().subset_sum(numbers if instance is None else instance, tree=tree, **c)


def _independent_set(size: int, seed: int, instance: Any = None, **c: Fraction) -> Any:
    import networkx

    graph = (
        networkx.gnm_random_graph(size, 3 * size // 2, seed) if instance is None else networkx.Graph(instance)
    )
    return _theory().independent_set(graph, **c)


def _construction(name: str) -> Callable[..., Any]:
    return lambda size, _, **c: getattr(_theory(), name)(size, **c)


_RANDOM = {
    "city": _Kind(regions.city, 1600, ()),
    "grid": _Kind(regions.grid, 400, ("binary",)),
    "tree": _Kind(regions.tree, 400, ("binary",)),
    "jobs": _Kind(regions.jobs, 2000, ()),
}
KINDS = _RANDOM | {
    "square-grid": _Kind(_construction("square_grid"), 8),
    "triangular-grid": _Kind(_construction("triangular_grid"), 8),
    "bipartite": _Kind(_construction("bipartite_example"), 4),
    "projective-plane": _Kind(_construction("projective_plane"), 2),
    "rounding-trap": _Kind(_construction("rounding_trap"), 40),
    "exact-cover": _Kind(_exact_cover, 5, ("c", "instance")),
    "one-in-three-sat": _Kind(_one_in_three, 3, ("instance",)),
    "subset-sum": _Kind(_subset_sum, 12, ("c", "instance", "tree")),
    "independent-set": _Kind(_independent_set, 12, ("c", "instance")),
}

#: The kinds that have shapes, and their sizes.
_DRAWN = {"city": 1600, "schools": 400}


def polygons(kind: str, *, size: int | None = None, seed: int = 0, **options: Any) -> dict[str, Any]:
    """Return a kind that has shapes, as GeoJSON."""
    if kind not in _DRAWN or any(options.values()):
        raise InputError(
            "Only city and schools can be written as .geojson, and they take just `size=` and `seed=`."
        )
    units = whole(_DRAWN[kind] if size is None else size, "size", least=1)
    return regions.city_features(units, whole(seed, "seed", least=0), schools=kind == "schools")


def make(kind: str, *, size: int | None = None, seed: int = 0, **options: Any) -> Made:
    if kind == "schools":
        raise InputError("The kind schools is a map. Write it to a .geojson file.")
    if kind not in KINDS:
        raise InputError(f"There is no kind '{kind}'. Choose from schools, {', '.join(KINDS)}.")
    options = {name: value for name, value in options.items() if value is not False}
    for name in options.keys() - KINDS[kind].options:
        raise InputError(f"The kind {kind} has no {'-' if name == 'c' else '--'}{name}. Leave that flag out.")
    if "c" in options:
        options["c"] = fraction(options["c"], "c", "3 or 5/2")
    size = whole(KINDS[kind].size if size is None else size, "size", least=1)
    try:
        if "instance" in options:
            options["instance"] = list(json.loads(options["instance"]))
        made = KINDS[kind].make(size, whole(seed, "seed", least=0), **options)
    except Exception as error:
        if isinstance(error, InputError) or "instance" not in options:
            raise
        raise InputError(
            "`instance=` can't be read. Give a JSON list: of sets, as [[1,2],[3]]; of clauses, as "
            "[[1,-2,3]]; of numbers, as [3,5,8]; or of edges, as [[1,2],[2,3]]."
        ) from None
    if kind in _RANDOM:
        return Made(made, Fraction(3 if options.get("binary") else Fraction(20, 9)))
    return Made(read(made.graph, groups=["p1", "p2"]), made.c, made.max_units, getattr(made, "target", None))
