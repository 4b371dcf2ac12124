"""Split stars that are only unions of smaller balanced stars. The cover stays the same."""

from collections.abc import Iterator

import numpy as np

from evenward.methods.common.conditions import conditions
from evenward.model.problem import Problem

#: Up to this many units, every way to split a star is tried.
_EXHAUSTIVE = 13


def split_stars(problem: Problem, stars: list[list[int]]) -> list[list[int]]:
    """Split stars, each given with its centre first. From a large one, only units and pairs are peeled."""
    splitter = _Splitter(problem)
    waiting, finished = [], []
    for star in stars:
        waiting += splitter.peel(star) if len(star) > _EXHAUSTIVE else [star]
    while waiting:
        star = waiting.pop()
        halves = splitter.halve(star) if 1 < len(star) <= _EXHAUSTIVE else None
        if halves:
            waiting += halves
        elif any(problem.region.weights[unit] for unit in star):
            finished.append(star)
    return finished


class _Splitter:
    """The ways to split a star into smaller balanced stars.

    What is left of a star keeps its centre, so only the piece that leaves needs its shape tested.
    """

    def __init__(self, problem: Problem) -> None:
        self.graph = problem.region.graph
        self.supply, self.need = conditions(problem)

    def halve(self, star: list[int]) -> list[list[int]] | None:
        sums = np.zeros_like(self.supply[:1])
        for leaf in star[1:]:
            sums = np.concatenate([sums, sums + self.supply[leaf]])
        rest = sums[-1] + self.supply[star[0]] - sums
        masks = np.flatnonzero(((sums >= self.need) & (rest >= self.need)).all(axis=1)).tolist()
        for mask in sorted(masks, key=int.bit_count):
            piece = [leaf for place, leaf in enumerate(star[1:]) if mask >> place & 1]
            for centre in piece:
                others = [unit for unit in piece if unit != centre]
                if self.graph.complete or set(others) <= set(self.graph.around(centre).tolist()):
                    return [[centre, *others], [unit for unit in star if unit not in piece]]
        return None

    def peel(self, star: list[int]) -> list[list[int]]:
        supply = dict(zip(star, self.supply[star].tolist(), strict=True))
        left, need = self.supply[star].sum(axis=0).tolist(), self.need.tolist()
        pieces = []
        for piece in self._small_pieces(star[1:], supply):
            taken = [sum(kind) for kind in zip(*(supply[unit] for unit in piece), strict=True)]
            if all(
                least <= part <= whole - least for least, part, whole in zip(need, taken, left, strict=True)
            ):
                left = [whole - part for whole, part in zip(left, taken, strict=True)]
                pieces.append(piece)
                for unit in piece:
                    del supply[unit]
        return [list(supply), *pieces]

    def _small_pieces(self, leaves: list[int], remaining: dict[int, list[int]]) -> Iterator[list[int]]:
        """Yield single leaves, then pairs of neighbours, among those still `remaining` when asked."""
        yield from ([leaf] for leaf in leaves)
        if not self.graph.is_clique:
            waiting = set(leaves)
            for leaf in leaves:
                waiting.remove(leaf)
                for other in self.graph.around(leaf).tolist():
                    if other in waiting and leaf in remaining and other in remaining:
                        yield [leaf, other]
            return
        # Work inwards from the most lopsided unit of each kind, so that partners are of like size.
        ranked = sorted(
            (remaining[leaf][0] - remaining[leaf][1], leaf) for leaf in leaves if leaf in remaining
        )
        low, high = 0, len(ranked) - 1
        while low < high:
            (low_lean, low_leaf), (high_lean, high_leaf) = ranked[low], ranked[high]
            yield [low_leaf, high_leaf]
            if low_leaf not in remaining:
                low, high = low + 1, high - 1
            elif low_lean + high_lean < 0:
                low += 1
            else:
                high -= 1
