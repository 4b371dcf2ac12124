"""Districts of at most two units, exactly, by maximum-weight matching."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from evenward.interpreter import python_executable
from evenward.methods.approximation import blossom
from evenward.methods.common.budget import Budget, Outcome
from evenward.methods.common.conditions import conditions
from evenward.model.arrays import Exact, Ints
from evenward.model.certificate import Certificate
from evenward.model.plan import Plan
from evenward.model.problem import Problem
from evenward.model.region import Graph, Region

#: The seconds between looks at the halt flag.
_POLL = 0.1


@dataclass(frozen=True)
class Tuning:
    #: A component whose nodes × edges exceed this may take seconds, so it runs where it can be stopped.
    quick_size: int = 10**7


_USUAL = Tuning()


def run(problem: Problem, budget: Budget, tuning: Tuning = _USUAL) -> Outcome:
    """Find the optimum.

    Units that are balanced alone count as a constant, and an edge is worth what it adds to that.
    """
    region = problem.region
    supply, need = conditions(problem)
    alone = (supply >= need).all(axis=1) & (region.weights > 0)
    worth = np.where(alone, 0, region.weights)
    tails, heads = _balanced_pairs(region, supply, need, worth)
    pairs: list[tuple[int, int]] = []
    component = Graph.from_pairs(region.units, tails, heads).pieces()[tails]
    order = np.argsort(component, kind="stable")
    for edges in sorted(np.split(order, np.flatnonzero(np.diff(component[order])) + 1), key=len):
        gains = (worth[tails[edges]] + worth[heads[edges]]).tolist()
        pairs += _match(
            list(zip(tails[edges].tolist(), heads[edges].tolist(), gains, strict=True)), budget, tuning
        )
    constant = region.weights * alone
    covered = int(constant.sum()) + sum(int(worth[one] + worth[other]) for one, other in pairs)
    alone[np.array(pairs, np.int64).ravel()] = False
    plan = Plan.from_districts(region.units, [*pairs, *np.flatnonzero(alone)[:, None].tolist()])
    proof = Certificate(region.scale, (constant + _cover(worth, tails, heads)).tolist())
    return Outcome(plan, None if budget.stopped else covered, [proof], None if budget.stopped else 1.0)


def _balanced_pairs(region: Region, supply: Exact, need: Exact, worth: Exact) -> tuple[Ints, Ints]:
    graph = region.graph
    tails, heads = np.triu_indices(region.units, 1) if graph.complete else (graph.tails, graph.neighbours)
    useful = (tails < heads) & (worth[tails] + worth[heads] > 0)
    for kind, least in enumerate(need):
        useful &= supply[tails, kind] + supply[heads, kind] >= least
    return tails[useful], heads[useful]


def _match(edges: list[tuple[int, int, int]], budget: Budget, tuning: Tuning) -> list[tuple[int, int]]:
    """Return a best matching or, once the budget has run out, a greedy one."""
    if not budget.stopped:
        is_quick = len(edges) * len({unit for edge in edges for unit in edge[:2]}) <= tuning.quick_size
        if is_quick or not (child := _child_process()):
            return blossom.best_matching(edges)
        with child, ThreadPoolExecutor(1) as pool:
            answer = pool.submit(child.communicate, pickle.dumps(edges))
            while wait([answer], _POLL).not_done and not budget.stopped:
                pass
            child.kill()
        if child.returncode == 0:
            return list(pickle.loads(answer.result()[0]))
        budget.halt[0] = True  # If it died of itself, as for lack of memory, nothing is proven either.
    taken: set[int] = set()
    pairs = []
    for one, other, _ in sorted(edges, key=lambda edge: -edge[2]):
        if one not in taken and other not in taken:
            taken |= {one, other}
            pairs.append((one, other))
    return pairs


def _child_process() -> subprocess.Popen[bytes] | None:
    """Start a process that can be killed in the middle of a matching. Return None if there is no way to."""
    if not (python := python_executable()):
        return None
    try:
        return subprocess.Popen(
            [python, "-P", blossom.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,
        )
    except OSError:
        return None


def _cover(worth: Exact, tails: Ints, heads: Ints) -> Exact:
    """Return prices under which no pair profits: a paired unit's worth, and 0 for the other units."""
    paired = np.zeros(len(worth), np.bool_)
    paired[tails] = paired[heads] = True
    return np.where(paired, worth, 0)
