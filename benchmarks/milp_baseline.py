"""The baseline: balanced stars as an assignment MILP, on HiGHS at its defaults.

    milp_baseline.py UNITS.csv NEIGHBOURS.json ID A,B SHARE SECONDS GAP

One binary variable puts a unit in the star of a centre next to it, or in its own. A unit joins one
star at most, a star with a member has its centre, and every star is balanced.
"""

import csv
import json
import sys
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse


def main(table: str, neighbours: str, key: str, groups: str, share: str, seconds: str, gap: str) -> None:
    with open(table, newline="", encoding="utf-8") as file:
        counts = {row[key]: [int(row[g]) for g in groups.split(",")] for row in csv.DictReader(file)}
    around: dict[str, set[str]] = {unit: set() for unit in counts}
    for unit, others in json.loads(Path(neighbours).read_text()).items():
        for other in (counts.keys() & others) - {unit} if unit in counts else ():
            around[unit].add(other)
            around[other].add(unit)
    stars = {centre: [centre, *sorted(around[centre])] for centre in counts}
    arcs = [(centre, unit) for centre, star in stars.items() for unit in star]
    column = {arc: place for place, arc in enumerate(arcs)}

    above, below = Fraction(share).as_integer_ratio()
    rows: list[dict[int, int]] = []
    limits: list[int] = []
    for centre, star in stars.items():
        rows.append({column[other, centre]: 1 for other in star})
        rows += [{column[centre, leaf]: 1, column[centre, centre]: -1} for leaf in star[1:]]
        for group in range(len(counts[centre])):
            rows.append({column[centre, u]: above * sum(counts[u]) - below * counts[u][group] for u in star})
        limits += [1] + [0] * (len(rows) - len(limits) - 1)
    entries = [entry for row in rows for entry in row.values()]
    starts = np.cumsum([0, *map(len, rows)])
    matrix = sparse.csr_array((entries, [j for row in rows for j in row], starts), dtype=float).tocsc()

    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_ = [-sum(counts[unit]) for _, unit in arcs]
    model.col_lower_, model.col_upper_ = np.zeros(len(arcs)), np.ones(len(arcs))
    model.row_lower_, model.row_upper_ = np.full(len(rows), -np.inf), limits
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    model.integrality_ = [highspy.HighsVarType.kInteger] * len(arcs)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", float(seconds))
    solver.setOptionValue("mip_rel_gap", float(gap))
    solver.passModel(model)
    solver.run()
    info = solver.getInfo()
    found = {"covered": round(-info.objective_function_value), "upper_bound": -info.mip_dual_bound}
    print(json.dumps(found | {"gap": info.mip_gap}))


if __name__ == "__main__":
    main(*sys.argv[1:])
