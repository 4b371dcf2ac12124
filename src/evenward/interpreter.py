"""Find the program with which to start a second Python process."""

import sys
from pathlib import Path


def python_executable() -> str | None:
    """Return the program that runs Python, or None if it is not known.

    In a frozen program, or one that embeds Python as QGIS does, `sys.executable` is that program itself.
    """
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return sys.executable if is_python and not getattr(sys, "frozen", False) else None
