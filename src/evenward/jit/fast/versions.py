"""The versions of Numba and llvmlite on which the fast path has been tested."""

from evenward.errors import UntestedVersionError

#: The first and the last, as major and minor numbers. docs/architecture.md says how to add one.
NUMBA, LLVMLITE = ((0, 61), (0, 68)), ((0, 44), (0, 50))


def require_tested_llvmlite() -> None:
    import llvmlite

    _require("llvmlite", llvmlite.__version__, *LLVMLITE)


def require_tested_numba() -> None:
    """Import Numba, and check it. Machine code that is already made and needs no Numba skips this."""
    import numba

    _require("Numba", numba.__version__, *NUMBA)


def _require(name: str, version: str, first: tuple[int, int], last: tuple[int, int]) -> None:
    numbers = version.split(".")
    if not all(map(str.isdecimal, numbers)) or not first <= tuple(map(int, numbers[:2])) <= last:
        raise UntestedVersionError(f"The fast path has not been tested on {name} {version}.")
