"""What the separator algorithms return and the checkers take."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

Nodes: TypeAlias = frozenset[Hashable]


@dataclass(frozen=True)
class Separator:
    """Nodes whose removal leaves no component with more than `balance` of the graph's nodes.

    The nodes lie on `paths`, and are split in two ways. `classes[i]` is 5-hop independent in the
    subgraph on `witnesses[i]`, where its path is a shortest one. Each of `ordered_classes` is 5-hop
    independent in the graph less the classes before it, which is the definition of section 4.5.
    """

    balance: Fraction
    paths: tuple[tuple[Hashable, ...], ...] = ()
    classes: tuple[Nodes, ...] = field(default=(), repr=False)
    witnesses: tuple[Nodes, ...] = field(default=(), repr=False)
    ordered_classes: tuple[Nodes, ...] = field(default=(), repr=False)

    @property
    def nodes(self) -> Nodes:
        return frozenset().union(*self.paths)

    @property
    def true_count(self) -> int:
        """A k for which this is a (k, 5, balance)-scattering separator. A smaller one may exist."""
        return len(self.ordered_classes)


@dataclass(frozen=True)
class Minor:
    """A complete minor: disjoint connected sets, with an edge between every two."""

    branch_sets: tuple[Nodes, ...]


@dataclass(frozen=True)
class Layering:
    """A graph's nodes in layers by distance, with each layer split into classes.

    `layers[i]` splits the nodes i hops from `roots` into classes.

    Each class is 5-hop independent in the graph less the layers before its own.
    """

    roots: tuple[Hashable, ...]
    layers: tuple[tuple[Nodes, ...], ...] = field(repr=False)


@dataclass(frozen=True)
class Piece:
    """A connected part of a decomposition, with a separator of the subgraph on its `nodes`.

    `parent` is the index of the piece that it was cut from; at `level` 0 it is None.
    """

    nodes: Nodes = field(repr=False)
    separator: Separator
    level: int
    parent: int | None
