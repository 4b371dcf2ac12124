"""A graph of units with a count per group."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from evenward.errors import InputError
from evenward.model.arrays import Bools, Exact, Ints, offsets, owners, spans
from evenward.model.attributes import Attributes
from evenward.model.job import Job
from evenward.model.numbers import exactly, unscaled
from evenward.model.shapes import Shapes


@dataclass(frozen=True, eq=False)
class Graph:
    """The units' neighbours. Unit u's are neighbours[starts[u]:starts[u + 1]], in order.

    A complete graph lists none.
    """

    starts: Ints
    neighbours: Ints
    complete: bool = False

    @classmethod
    def from_pairs(cls, units: int, tails: Ints, heads: Ints) -> "Graph":
        """Join each pair both ways, dropping loops and repeats."""
        tails, heads = tails[tails != heads], heads[tails != heads]
        keys = np.sort(np.concatenate([tails * units + heads, heads * units + tails]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        tails, heads = np.divmod(keys, max(units, 1))
        return cls(offsets(np.bincount(tails, minlength=units)), heads)

    @classmethod
    def everyone(cls, units: int) -> "Graph":
        return cls(np.zeros(units + 1, np.int64), np.zeros(0, np.int64), complete=True)

    @property
    def units(self) -> int:
        return len(self.starts) - 1

    @property
    def edges(self) -> int:
        return self.units * (self.units - 1) // 2 if self.complete else len(self.neighbours) // 2

    @property
    def is_clique(self) -> bool:
        """Whether everyone neighbours everyone, by declaration or edge by edge."""
        return self.edges == self.units * (self.units - 1) // 2

    @property
    def degree(self) -> int:
        """The most neighbours that any unit has."""
        return self.units - 1 if self.complete else int(np.diff(self.starts).max())

    @cached_property
    def tails(self) -> Ints:
        """The unit whose list holds each entry of `neighbours`."""
        return owners(self.starts)

    def pieces(self) -> Ints:
        """Return each unit's connected component, named by its first unit."""
        piece = np.zeros(self.units, np.int64) if self.complete else np.arange(self.units, dtype=np.int64)
        while (differ := piece[self.tails] > piece[self.neighbours]).any():
            np.minimum.at(piece, piece[self.tails[differ]], piece[self.neighbours[differ]])
            while (piece != piece[piece]).any():
                piece = piece[piece]
        return piece

    def pieces_within(self, labels: Ints) -> Ints:
        """Return each unit's connected component, using only the edges between units of one label."""
        return self.keeping(labels[self.tails] == labels[self.neighbours]).pieces()

    def within(self, members: Ints) -> "Graph":
        """Return the graph on these units alone, numbered in the order given."""
        place = np.full(self.units, -1)
        place[members] = np.arange(len(members))
        starts, entries = spans(self.starts[members], self.starts[members + 1])
        heads = place[self.neighbours[entries]]
        return Graph(offsets(heads >= 0)[starts], heads[heads >= 0])

    def keeping(self, entries: Bools) -> "Graph":
        """Return the graph with just these entries of `neighbours`."""
        return Graph(offsets(entries)[self.starts], self.neighbours[entries])

    def around(self, unit: int) -> Ints:
        if self.complete:
            return np.delete(np.arange(self.units, dtype=np.int64), unit)
        return self.neighbours[self.starts[unit] : self.starts[unit + 1]]


@dataclass(frozen=True, eq=False, repr=False)
class Region:
    """Units, their counts and their neighbours. Make one with `evenward.read`.

    `ids`, `groups`, `units`, `edges`, `total` and `to_networkx` are public. Inside, `counts[unit, group]`
    is the count times `scale`, a whole number with nothing rounded away. Its `origin` is how it was read.
    """

    ids: tuple[Hashable, ...]
    groups: tuple[str, ...]
    counts: Exact
    graph: Graph
    scale: int = 1
    id_column: str = "id"
    attributes: Attributes | None = None
    shapes: Shapes | None = None
    origin: Job | None = None

    @property
    def units(self) -> int:
        return len(self.ids)

    @property
    def edges(self) -> int:
        return self.graph.edges

    @property
    def total(self) -> int | float:
        return self.number(int(self.weights.sum()))

    @cached_property
    def weights(self) -> Exact:
        weights: Exact = self.counts.sum(axis=1)
        return weights

    @cached_property
    def first_and_rest(self) -> tuple[int, int]:
        """The scaled count of the first group, and that of all the others together."""
        return int(self.counts[:, :1].sum()), int(self.counts[:, 1:].sum())

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {unit: place for place, unit in enumerate(self.ids)}

    def number(self, scaled: int) -> int | float:
        """Return a scaled count as users see it."""
        return unscaled(scaled, self.scale)

    @property
    def columns(self) -> Attributes:
        """The input's other columns, for a rule that names one."""
        if self.attributes is None:
            raise InputError("This region has no columns but its counts. Read it with evenward.read.")
        return self.attributes

    def to_networkx(self) -> Any:
        """Return a new NetworkX graph, keyed by id, with the input's columns and the counts on its nodes.

        A count that no float can hold exactly is text. A complete region gets all its edges.

        >>> import evenward, networkx
        >>> pair = networkx.path_graph("ab")
        >>> for house, red in zip(pair, (1, 2.5)):
        ...     pair.nodes[house].update(red=red, blue=3)
        >>> graph = evenward.read(pair, groups="red,blue").to_networkx()
        >>> list(graph.edges), graph.nodes["b"]
        ([('a', 'b')], {'red': 2.5, 'blue': 3})
        """
        import networkx

        columns = (self.attributes.everything() if self.attributes else {}) | self.count_columns()
        columns |= {self.id_column: list(self.ids)} if self.id_column in columns else {}
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        graph, ids = networkx.Graph(), self.ids
        graph.add_nodes_from(zip(ids, rows, strict=True))
        ends = zip(self.graph.tails.tolist(), self.graph.neighbours.tolist(), strict=True)
        graph.add_edges_from(
            combinations(ids, 2) if self.graph.complete else ((ids[a], ids[b]) for a, b in ends)
        )
        return graph

    def count_columns(self) -> dict[str, list[Any]]:
        """Return each group's counts: as numbers where a float prints them exactly, else as text."""
        return {
            group: column if self.scale == 1 else [exactly(count, self.scale) for count in column]
            for group, column in zip(self.groups, self.counts.T.tolist(), strict=True)
        }

    def __repr__(self) -> str:
        return f"<Region of {self.units:,} units and {self.edges:,} edges; groups {', '.join(self.groups)}>"
