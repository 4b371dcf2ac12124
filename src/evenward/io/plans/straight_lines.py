"""Straight-line distances from units to sites."""

from evenward.errors import InputError
from evenward.model.constraints.sites import Sites
from evenward.model.region import Region
from evenward.model.travel_costs import StraightLines


def straight_lines(region: Region, sites: Sites) -> StraightLines:
    raise InputError("Nothing says how far units are from the sites. Give `travel=`, or `polygons=`.")
