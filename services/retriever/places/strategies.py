"""How much a place search may learn from the keywords' side. No strategy changes an answer."""

from typing import NamedTuple

ON_DEMAND = -1


class Strategy(NamedTuple):
    stops_losing_searches: bool
    tests_reachability: bool
    bounds_tree_nodes: bool
    # The levels of each cost field that bounds may use, or ON_DEMAND to grow the fields as that pays.
    field_depth: int


# Wu et al., section 3.1: places in order of distance, each searched forwards to its end.
BSP = Strategy(stops_losing_searches=False, tests_reachability=False, bounds_tree_nodes=False, field_depth=0)
# Section 3.2: also drops a place that cannot reach a keyword (rule 1), or whose bound has lost (rule 2).
SPP = BSP._replace(tests_reachability=True, stops_losing_searches=True)
# Section 3.3: also bounds places and nodes by what lies within α = 3 hops (rules 3 and 4).
SP = SPP._replace(bounds_tree_nodes=True, field_depth=3)
# As SP, with α chosen for each keyword while the search runs.
ADAPTIVE = SP._replace(tests_reachability=False, field_depth=ON_DEMAND)

STRATEGIES = {"auto": ADAPTIVE, "bsp": BSP, "spp": SPP, "sp": SP}
