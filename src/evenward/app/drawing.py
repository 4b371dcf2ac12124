"""The maps, as the page's script takes them. They take longer than a verdict, so they follow it."""

import threading
from hashlib import sha256
from typing import Any

from evenward.model.constraints.whole_plan import WholePlan
from evenward.model.plan import Plan
from evenward.model.problem import Problem
from evenward.model.region import Region
from evenward.report.checked_plan import CheckedPlan
from evenward.report.districts import population_title
from evenward.report.lineup import lineup_of
from evenward.report.maps.geometry import has_shapes
from evenward.report.maps.page_data import plan_data, problem_data, region_data
from evenward.report.maps.page_legend import legends, views
from evenward.report.maps.scene import Scene
from evenward.report.presentation import Presentation
from evenward.verify.plan import check_plan


def under_no_rules(region: Region, plan: Plan) -> CheckedPlan:
    """Return a plan that can be drawn while its scenario's rules can't be read."""
    problem = Problem(region, (WholePlan(max(1, len(plan.names)), None),), ())
    return CheckedPlan(problem, plan, check_plan(problem, plan), quick=True)


class Drawer:
    """It draws one plan after another, and keeps each district's colour from one to the next."""

    def __init__(self) -> None:
        self._last: Scene | None = None
        self._lock = threading.Lock()

    def drawing(
        self, checked: CheckedPlan, presentation: Presentation, region_key: str, known: str
    ) -> dict[str, Any] | None:
        """Return a plan's map, if there are shapes. The units' own are left out if their key is `known`."""
        if not has_shapes(checked.region.shapes):
            return None
        problem = checked.problem
        deciding = [
            region_key,
            checked.region.groups,
            problem.people.name,
            population_title(checked),
            problem.labels,
            presentation.hide_units,
        ]
        key = sha256(repr(deciding).encode()).hexdigest()
        with self._lock:
            last = self._last if self._last and self._last.checked.region.ids is checked.region.ids else None
            scene = self._last = Scene(lineup_of([checked], None), presentation, last)
            return {
                "key": key,
                "region": None if key == known else region_data(scene),
                "problem": problem_data(scene),
                "plan": plan_data(scene, 0) | {"names": list(map(str, checked.plan.names))},
                "groups": checked.region.groups,
                "views": views(scene),
                "legend": legends(scene),
            }
