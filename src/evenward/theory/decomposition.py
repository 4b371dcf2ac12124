"""Separators applied again and again, until no node is left."""

from collections import deque
from typing import Any

from evenward.model.numbers import whole
from evenward.theory import minor_free, planar
from evenward.theory.structures import Minor, Piece
from evenward.theory.walks import Adjacency, adjacency_of, components, induced


def decompose(graph: Any, h: int | None = None) -> tuple[Piece, ...] | Minor:
    """Separate each component, then each component that this leaves, and so on (section 4.5).

    Without `h` the separators are the planar ones, and no level exceeds log n to the base 3/2. With
    `h` they are the minor-free ones and the base is 2; if one of them meets a complete minor on h
    nodes, that is returned instead. Pieces come level by level, and every node is in the separator
    of exactly one. A level costs about as much as one separator of the whole graph.

    The rounding gap of any feasible solution of the star LP is at most twice the sum, over the
    levels, of the level's largest `true_count`.

    >>> import networkx
    >>> pieces = decompose(networkx.grid_2d_graph(8, 8))
    >>> len(pieces[0].nodes), sum(len(piece.separator.nodes) for piece in pieces)
    (64, 64)
    """
    size = None if h is None else whole(h, "h", least=1)
    adjacency = planar.embed(graph) if size is None else adjacency_of(graph)
    waiting: deque[tuple[Adjacency, int, int | None]] = deque(
        (induced(adjacency, nodes), 0, None) for nodes in components(adjacency)
    )
    pieces: list[Piece] = []
    while waiting:
        part, level, parent = waiting.popleft()
        found = planar.separate(part) if size is None else minor_free.separate(part, size)
        if isinstance(found, Minor):
            return found
        waiting.extend(
            (induced(part, nodes), level + 1, len(pieces)) for nodes in components(part, found.nodes)
        )
        pieces.append(Piece(frozenset(part), found, level, parent))
    return tuple(pieces)
