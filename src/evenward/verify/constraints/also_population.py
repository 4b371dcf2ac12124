"""Each district's further populations, against their windows."""

from typing import Any

from evenward.model.constraints.also_population import AlsoPopulation
from evenward.verify.constraints.population import check_windows
from evenward.verify.findings import Districts, Finding


def check(rule: AlsoPopulation, districts: Districts) -> Finding:
    found = {
        people.name: check_windows(
            people, people.windows, districts, f" in {districts.words.column(people.name)}"
        )
        for people in rule.headcounts
    }
    by_district: dict[str, list[Any]] = {
        f"also_{key}": [
            {name: finding.by_district[key][district] for name, finding in found.items()}
            for district in range(len(districts.sizes))
        ]
        for key in next(iter(found.values())).by_district
    }
    return Finding(
        [fault for finding in found.values() for fault in finding.district_faults],
        by_district=by_district,
        limits=[limit for finding in found.values() for limit in finding.limits],
    )
