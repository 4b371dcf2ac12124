"""The rules, one a file. None needs NumPy to be imported, since `--help` lists their keywords."""

from typing import Generic

from evenward.model.constraints.also_balance import AlsoBalance, AlsoBalanceKeywords
from evenward.model.constraints.also_population import AlsoPopulation, AlsoPopulationKeywords
from evenward.model.constraints.balance import Balance, BalanceKeywords
from evenward.model.constraints.base import Constraint
from evenward.model.constraints.cut_edges import CutEdges, CutEdgesKeywords
from evenward.model.constraints.different import Different
from evenward.model.constraints.fairness import Fairness, FairnessKeywords
from evenward.model.constraints.islands import Islands, IslandsKeywords
from evenward.model.constraints.lock import Lock, LockKeywords
from evenward.model.constraints.moved import Moved, MovedKeywords
from evenward.model.constraints.places import Places, PlacesKeywords
from evenward.model.constraints.polsby_popper import PolsbyPopper, PolsbyPopperKeywords
from evenward.model.constraints.population import Population, PopulationKeywords
from evenward.model.constraints.protect import Protect, ProtectKeywords
from evenward.model.constraints.reference import Reference, ReferenceKeywords
from evenward.model.constraints.shape import Shape, ShapeKeywords
from evenward.model.constraints.sites import Sites, SitesKeywords
from evenward.model.constraints.size import Size, SizeKeywords
from evenward.model.constraints.spread import Spread, SpreadKeywords
from evenward.model.constraints.transfers import Transfers, TransfersKeywords
from evenward.model.constraints.travel import Travel, TravelKeywords
from evenward.model.constraints.whole_plan import WholePlan, WholePlanKeywords
from evenward.model.constraints.within import Within, WithinKeywords
from evenward.model.options import Several

#: In the order in which they are built and described. A kind may look at those before it.
KINDS: tuple[type[Constraint], ...] = (
    WholePlan,
    Shape,
    Size,
    Balance,
    AlsoBalance,
    Sites,
    Spread,
    Population,
    AlsoPopulation,
    Protect,
    Fairness,
    CutEdges,
    PolsbyPopper,
    Places,
    Within,
    Moved,
    Lock,
    Islands,
    Transfers,
    Travel,
    Reference,
    Different,
)


class RuleKeywords(
    BalanceKeywords[Several],
    AlsoBalanceKeywords[Several],
    ShapeKeywords[Several],
    SizeKeywords[Several],
    PopulationKeywords[Several],
    AlsoPopulationKeywords[Several],
    WholePlanKeywords[Several],
    SpreadKeywords[Several],
    SitesKeywords[Several],
    ProtectKeywords[Several],
    FairnessKeywords[Several],
    CutEdgesKeywords[Several],
    PolsbyPopperKeywords[Several],
    PlacesKeywords[Several],
    WithinKeywords[Several],
    MovedKeywords[Several],
    LockKeywords[Several],
    IslandsKeywords[Several],
    TransfersKeywords[Several],
    TravelKeywords[Several],
    ReferenceKeywords[Several],
    Generic[Several],
    total=False,
):
    """Every rule's keywords. Their order is that of `--help`, and of a sweep's rows."""
