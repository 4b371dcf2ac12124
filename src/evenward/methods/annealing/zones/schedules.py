"""The schedules for zones. A goal's price is for a typical move, whatever the goal."""

from dataclasses import replace

from evenward.methods.annealing.whole.schedule import Schedule

ZONING = Schedule(
    goal_price=(0.7, 7, 35, 200),
    spread_in_nodes=(4, 1.5, 0.7, 0.2),
    cut_aim=(1, 1, 1, 0.999),
    place_aim=(1, 1, 1, 1),
    cut_price=(0.15, 0.12, 0.15, 0.3),
    price_rise=(0.02, 0.01, 0.005, 0.005),
    price_fall=(0.02, 0.01, 0.004, 0.002),
    least_fine=(0.01, 0.1, 2, 200),
    swap_part=(0.02, 0.08, 0.15, 0.25),
    fine_rise=(0.001, 0.002, 0.03, 0.06),
)
#: These take turns, as none suits every region. The second starts hot enough to rebuild whole zones.
#: The third keeps loads nearer to their windows, and borders smoother.
SCHEDULES = (
    ZONING,
    replace(ZONING, goal_price=(0.25, 4, 20, 200), spread_in_nodes=(8, 2, 0.8, 0.2)),
    replace(
        ZONING,
        goal_price=(0.5, 4, 15, 100),
        spread_in_nodes=(2, 0.8, 0.4, 0.15),
        cut_price=(0.3, 0.3, 0.3, 0.5),
    ),
)
#: For a plan that stays valid: the price of the total that is to fall, from warm to frozen; and frozen.
SMOOTHING = replace(ZONING, goal_price=(0.5, 2, 4, 20))
FROZEN = replace(ZONING, goal_price=(100, 100, 100, 100))
