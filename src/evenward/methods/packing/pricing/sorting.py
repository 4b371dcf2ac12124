"""A sort for kernels. NumPy's take seconds to compile."""

from evenward.jit import lean_kernel
from evenward.model.arrays import Floats, Ints


@lean_kernel
def shell_sort(items: Ints, keys: Floats) -> None:
    """Sort items by keys[item], with gaps that shrink by 2.2, as Gonnet and Baeza-Yates advise."""
    gap = len(items) // 3 + 1
    while True:
        for place in range(gap, len(items)):
            item, hole = items[place], place
            while hole >= gap and keys[items[hole - gap]] > keys[item]:
                items[hole] = items[hole - gap]
                hole -= gap
            items[hole] = item
        if gap == 1:
            return
        gap = 1 if gap < 5 else (gap * 5 // 11) | 1
