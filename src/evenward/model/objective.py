"""What a search maximizes."""

from enum import StrEnum


class Objective(StrEnum):
    #: The weight in balanced districts.
    WEIGHT = "weight"
    #: The balanced districts of a whole plan; and between plans with as many, the fewest cut edges.
    COUNT = "count"
