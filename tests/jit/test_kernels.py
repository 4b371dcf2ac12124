import os
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from evenward.jit import bind, exact_kernel, hook, inlined, kernel, kernels, lean_kernel
from evenward.jit.fast import naming
from evenward.jit.stopwatch import COMPILING, search_time


class Inner(NamedTuple):
    table: np.ndarray
    flag: bool


class Outer(NamedTuple):
    before: int
    nothing: None
    inner: Inner
    after: float


@inlined
def cell(inner, row, column):
    return inner.table[row, column]


@lean_kernel
def weighted_cells(outer):
    total = 0.0
    for row in range(outer.inner.table.shape[0]):
        for column in range(outer.inner.table.shape[1]):
            total += (7 * row + column) * cell(outer.inner, row, column)
    return outer.before, total + cell(outer.inner, -1, -1), outer.inner.flag, outer.after


@lean_kernel
def doubled_unless_none(values, first):
    if first is not None:
        rest = values[first:]
        for place in range(len(rest)):
            rest[place] *= 2


@kernel
def zeros_and_same(rows, given):
    return np.zeros((rows, 3), np.int64), given


TABLE = np.arange(20).reshape(4, 5) - 7


@pytest.mark.parametrize(
    "table", [TABLE, TABLE.T, TABLE[::-1, 1::2], TABLE / 4, TABLE.astype(np.int32), TABLE > 0, TABLE[2:3]]
)
def test_an_array_is_read_as_numpy_reads_it(table):
    _, total, *_ = weighted_cells(Outer(0, None, Inner(table, True), 0.0))
    rows, columns = np.indices(table.shape)
    assert total == ((7 * rows + columns) * table).sum() + table[-1, -1]


@pytest.mark.parametrize("whole", [-(2**63), -1, np.int32(-5), 2**63 - 1])
@pytest.mark.parametrize(("flag", "real"), [(True, -np.inf), (np.False_, np.float64(5e-324))])
def test_numbers_come_back_as_they_went(whole, flag, real):
    before, _, same_flag, after = weighted_cells(Outer(whole, None, Inner(TABLE, flag), real))
    assert (before, same_flag, after) == (whole, flag, real) and type(same_flag) is bool


def test_what_would_be_misread_is_refused():
    with pytest.raises(OverflowError):
        doubled_unless_none(TABLE[0], 2**63)
    with pytest.raises(TypeError, match="list"):
        doubled_unless_none([1], 0)


def test_a_kernel_writes_into_the_callers_array():
    values = np.arange(8)
    for first in (None, -1, 9):
        assert doubled_unless_none(values[::2], first) is None
    assert values.tolist() == [0, 1, 2, 3, 4, 5, 12, 7]


@exact_kernel
def dot(left, right):
    return (left * right).sum()


def test_bound_arguments_are_shared_kept_alive_and_exact():
    values = np.arange(3)
    shared, kept = bind(dot, values), bind(dot, np.arange(3))
    values[2], others = 5, [np.full(3, 9) for _ in range(20)]
    assert (shared(others[0]), shared(np.full(3, 0.5)), kept(others[0])) == (54, 3.0, 27)
    long = np.full(3, 10**30, object)
    assert shared(long) == bind(dot, long)(values) == 6 * 10**30


def test_arrays_are_returned_and_errors_are_raised():
    for rows in (0, 2):
        made, same = zeros_and_same(rows, TABLE)
        assert made.shape == (rows, 3) and not made.any() and (same == TABLE).all()
    with pytest.raises(ValueError, match="negative"):
        zeros_and_same(-1, TABLE)
    with pytest.raises(MemoryError):
        zeros_and_same(2**55, TABLE)


def test_a_returned_array_leaves_no_memory_behind():
    zeros_and_same(1, TABLE)
    tracemalloc.start()
    try:
        for _ in range(20):
            zeros_and_same(100_000, TABLE)
        held, most = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    # The peak shows that the kernel's own array is traced, and not only its copy.
    assert held < 2_400_000 and most > 2 * 2_400_000


def test_the_search_clock_stands_still_while_compiling():
    with COMPILING:
        before = search_time()
        with COMPILING:
            time.sleep(0.01)
        assert COMPILING.running and search_time() == before
    time.sleep(0.01)
    assert not COMPILING.running and search_time() > before


@pytest.fixture
def python(tmp_path):
    """Run a script in a new process, beside two modules of kernels; return the words that it prints."""
    opening = "from evenward.jit import lean_kernel\n"
    (tmp_path / "constants.py").write_text("STEP = 1\n")
    (tmp_path / "inner.py").write_text(
        f"{opening}from constants import STEP\n@lean_kernel\ndef step(x):\n    return x + STEP\n"
    )
    (tmp_path / "outer.py").write_text(
        f"{opening}from inner import step\n@lean_kernel\ndef twice(x):\n    return step(step(x))\n"
    )

    def run(script):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        script = f"import sys; from evenward.jit import compile_ahead; from outer import twice; {script}"
        words = [sys.executable, "-B", "-c", script]
        done = subprocess.run(words, env=environment, cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.split()

    return run


def test_code_is_kept_until_anything_that_it_uses_changes(python, tmp_path):
    script = "print(twice(10), 'numba' in sys.modules)"
    assert [python(script), python(script)] == [["12", "True"], ["12", "False"]]
    (tmp_path / "constants.py").write_text("STEP = 2\n")
    assert python(script) == ["14", "True"]
    inner = tmp_path / "inner.py"
    inner.write_text(inner.read_text().replace("x + STEP", "x * STEP"))
    assert python(script) == ["40", "True"]
    assert len(list((tmp_path / "cache").rglob("*.nbc"))) == 1


def test_a_second_process_compiles_ahead_and_is_not_needed(python):
    script = "print(compile_ahead(lambda: twice({0})), twice({0}), 'numba' in sys.modules)"
    assert python(script.format(1)) == ["True", "3", "False"]
    assert python(script.format(1)) == ["False", "3", "False"]
    assert python("sys.executable = '/no/python'; " + script.format(0.5)) == ["True", "2.5", "True"]
    assert python("sys.path.remove(''); " + script.format(True)) == ["True", "3", "True"]


def test_source_that_changes_under_a_running_program_is_not_taken_for_its_own(python, tmp_path):
    edit = "import pathlib; pathlib.Path('constants.py').write_text('STEP = 50')"
    assert python(f"{edit}; print(compile_ahead(lambda: twice(1)), twice(1))") == ["True", "3"]
    (tmp_path / "constants.py").write_text("STEP = 1\n")
    assert python("print(twice(1))") == ["3"]


def test_numbas_switch_runs_kernels_uncompiled(python, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert python("print(compile_ahead(lambda: twice(1)), twice(1))") == ["False", "3"]
    assert not (tmp_path / "cache").exists()


def test_stars_run_without_numba_once_compiled():
    script = (
        "import sys, evenward; from evenward.synthetic.regions import city;"
        "from evenward.methods.packing.tuning import Tuning; import tuned;"
        "tuned.solve(city(1500, 0), Tuning(listed_leaves=6), min_share='45%', gap=0, method='packing');"
        "print('numba' in sys.modules)"
    )
    words, folder = [sys.executable, "-c", script], Path(__file__).parents[1]
    _, second = (subprocess.run(words, cwd=folder, capture_output=True, text=True) for _ in range(2))
    assert second.stdout == "False\n", second


class Left(NamedTuple):
    log: np.ndarray


class Right(NamedTuple):
    log: np.ndarray


@hook
def worth(items, times) -> float: ...


@hook
def note(items) -> None: ...


@worth.of(Left)
def _(item, times):
    return 2 * times


@worth.of(Right)
def _(item, times):
    return 0.5


@note.of(Left)
def _(item):
    item.log[0] = 10 * item.log[0] + len(item.log)


@lean_kernel
def through_hooks(items, first):
    note(items)
    return worth(items, 3), worth(first, 1)


@pytest.mark.parametrize("path", ["fast", "plain", "uncompiled"])
def test_a_hook_calls_the_kernel_of_each_class_in_order(path, monkeypatch):
    monkeypatch.setattr(kernels, "_FAILURES", [RuntimeError()] * (path == "plain"))
    monkeypatch.setattr(kernels, "_UNCOMPILED", path == "uncompiled")
    log = np.zeros(3, np.int64)
    items = (Left(log), Right(log), Outer(0, None, Inner(TABLE, True), 0.0), Left(log[:2]))
    assert through_hooks(items, items[0]) == (12.5, 2) and log[0] == 32
    assert through_hooks(items[2:3], items[1]) == (0, 0.5) and log[0] == 32


def test_an_edit_to_a_hooks_kernel_is_seen(python, tmp_path):
    source = (
        "from typing import NamedTuple\nfrom evenward.jit import hook, lean_kernel\n"
        "class Term(NamedTuple):\n    x: int\n@hook\ndef value(terms) -> float: ...\n"
        "@value.of(Term)\ndef _value(term):\n    return term.x + {}\n"
        "@lean_kernel\ndef total(terms):\n    return value(terms)\n"
    )
    for step in (1, 2):
        (tmp_path / "hooked.py").write_text(source.format(step))
        assert python("from hooked import *; print(total((Term(5),)))") == [f"{5 + step}.0"]


#: Prints the answer, and whether each path was loaded.
PATHS = "print(twice(10), *(f'evenward.jit.{name}' in sys.modules for name in ('fast.compiler', 'plain')))"


def test_the_plain_path_is_taken_when_asked_and_sees_edits_to_helpers(python, tmp_path, monkeypatch):
    monkeypatch.setenv("EVENWARD_JIT", "numba")
    assert python(f"{PATHS}; print('evenward.jit.fast' in sys.modules)") == ["12", "False", "True", "False"]
    assert list((tmp_path / "cache").rglob("*.nbi"))
    (tmp_path / "constants.py").write_text("STEP = 2\n")
    assert python(f"print(compile_ahead(lambda: twice(1))); {PATHS}") == ["False", "14", "False", "True"]


@pytest.mark.parametrize(("library", "version"), [("numba", "0.99.0"), ("llvmlite", "0.50.0rc1")])
def test_an_untested_version_takes_the_plain_path_quietly(python, library, version):
    assert python(f"import numba, {library}; {library}.__version__ = '{version}'; {PATHS}") == [
        "12",
        "False",
        "True",
    ]


def test_a_failure_of_the_fast_path_is_a_warning(python):

    broken = "import evenward.jit.fast.compiler as fast; fast._Lean.finalize = lambda self: self.gone; "
    caught = "import warnings; warnings.showwarning = lambda said, *_: print('gone' in str(said)); "
    assert python(broken + caught + PATHS + "; print(twice(0.5))") == ["True", "12", "True", "True", "2.5"]


def test_the_plain_path_does_without_the_option_for_lean_kernels(python, monkeypatch):
    monkeypatch.setenv("EVENWARD_JIT", "numba")
    refusing = (
        "import numba; f = numba.njit; numba.njit = lambda *a, **k: 1 / 0 if '_nrt' in k else f(*a, **k)"
    )
    assert python(f"{refusing}; {PATHS}") == ["12", "False", "True"]


def test_the_tests_run_on_the_fast_path():
    assert doubled_unless_none(TABLE[0], None) is None
    assert not kernels._FAILURES and (kernels._fast_path() or os.environ.get("EVENWARD_JIT"))


@pytest.mark.parametrize("name", [None, "znver2", "generic"])
def test_machines_that_cannot_share_code_get_different_files(name, monkeypatch):
    monkeypatch.delenv("NUMBA_CPU_NAME", raising=False)
    if name:
        monkeypatch.setenv("NUMBA_CPU_NAME", name)
    here = naming.machine.__wrapped__()
    monkeypatch.setattr(naming, "_features", lambda: "+other")
    assert (naming.machine.__wrapped__() == here) == (name == "generic")
    here = naming.machine.__wrapped__()
    monkeypatch.setattr(naming.llvm, "get_process_triple", lambda: "riscv64-unknown-linux-gnu")
    assert naming.machine.__wrapped__() != here
