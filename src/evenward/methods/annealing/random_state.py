"""Random numbers for kernels, from a state of their own: SplitMix64."""

import numpy as np
from numpy.typing import NDArray

from evenward.jit import inlined

RandomState = NDArray[np.uint64]


def random_state(random: np.random.Generator) -> RandomState:
    return random.integers(2**63, size=1).astype(np.uint64)


@inlined
def random_bits(stream: RandomState) -> int:
    """Return 62 random bits."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (stream[0] ^ (stream[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(2))  # type: ignore[return-value]


@inlined
def below(bits: int, count: int) -> int:
    """Return a number from 0 to count − 1, from the top half of these random bits."""
    return (bits >> 31) * count >> 31


@inlined
def log_uniform(bits: int) -> float:
    """Return the logarithm of a number between 0 and 1, made from bits 9 to 30.

    The lowest bits are left for choices.
    """
    return np.log(((bits >> 9 & 0x3FFFFF) + 0.5) / 2**22)  # type: ignore[no-any-return]
