"""Random numbers for kernels, from a state of their own: SplitMix64."""

import numpy as np
from numpy.typing import NDArray

from evenward.jit import inlined

Dice = NDArray[np.uint64]


def make_dice(random: np.random.Generator) -> Dice:
    return random.integers(2**63, size=1).astype(np.uint64)


@inlined
def roll(dice: Dice) -> int:
    """62 random bits."""
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (dice[0] ^ (dice[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(2))  # type: ignore[return-value]
