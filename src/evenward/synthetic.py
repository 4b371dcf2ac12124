"""A made-up city, for the demo."""

import numpy as np

from evenward.io.files import PathLike
from evenward.io.outputs import write_json, write_text
from evenward.io.spreadsheets import csv_text


def write_city(table: PathLike, neighbours: PathLike, side: int = 40, seed: int = 0) -> None:
    """Blocks laid like bricks, in neighbourhoods that lean orange or purple."""
    random = np.random.default_rng(seed)
    row, column = np.divmod(np.arange(side * side), side)
    points = np.column_stack([column + row % 2 / 2, row])
    lean = random.normal(0, 0.4, len(points))
    for angle, phase, length in random.uniform([0, 0, 6], [2 * np.pi, 2 * np.pi, 30], (12, 3)):
        lean += 0.35 * np.sin(2 * np.pi * (points @ [np.cos(angle), np.sin(angle)]) / length + phase)
    people = random.lognormal(6, 0.5, len(points)).astype(np.int64)
    orange = random.binomial(people, 1 / (1 + np.exp(-lean)))
    ids = [f"synthetic-{block:04d}" for block in range(len(points))]
    rows = zip(ids, orange.tolist(), (people - orange).tolist(), strict=True)
    write_text(table, csv_text([("id", "orange", "purple"), *rows]))
    around = [np.flatnonzero(np.hypot(*(points - point).T) < 1.2) for point in points]
    write_json(neighbours, {ids[u]: [ids[v] for v in near if v != u] for u, near in enumerate(around)})
