"""How the parts share the time. No constant here can make a bound false, only late.

Work is counted and priced in seconds of an ordinary core, so that turns do not depend on the clock.
"""

from typing import NamedTuple

# What one piece of work costs.
AUDIT_PAIR = 2e-9
LIST_ENTRY, RING_TRY = 6e-9, 4e-9
SCREENED_PAIR = 4e-9
SWAP_WORK = 8e-9
SAT_PROPAGATION, SAT_CALL, SAT_CLAUSE = 1.5e-7, 3e-5, 2e-6
SIMPLEX_STEP, SIMPLEX_STEP_PER_SQUARED_ROW = 1e-5, 2e-10
SIMPLEX_STEP_PER_ENTRY = 1e-9
TABLEAU_CALL, TABLEAU_CELL = 1.5e-4, 3e-10
ANNEALING_WORK, ENUMERATED_CELL = 1.2e-10, 1e-9
FIRST_ORDER_ENTRY = 1.5e-9
# What Python adds to a round of the search, to a try in the ranking, and to a round of new rows.
SEARCH_ROUND, RANK_TRY, ROW_ROUND = 1.6e-4, 3e-4, 1e-3


class Turns(NamedTuple):
    """A part starts `late` seconds after the search, and pays `price` for each second."""

    price: float = 1.0
    late: float = 0.0


# The search goes first: a prover's work on a poor plan's level is mostly lost.
SEARCH = Turns()
MAXSAT = Turns(late=0.012)
MIP = Turns(price=1.5, late=0.008)
# These two only raise the bound, which a solve that ends in a quick proof does not need.
LP_BISECTION, LADDER = Turns(late=0.25), Turns(late=0.8)
# Both take long to set up, and a proof by MaxSAT often comes before that.
BRANCHING, ANNEALING = Turns(late=0.3), Turns(late=0.2)
# With this many times r centers, branching pays the same for a second as MaxSAT.
FAIR_AREAS = 4
# The power by which its price follows that number, and its least price.
CLIMB_PRICING, DIRECT_PRICING = (3, 0.4), (4, 0.1)
# Its areas and its first LP are paid for beforehand.
BRANCHING_SETUP = 0.1
# The first lane has the swap search, so the others anneal where they can.
OTHER_ANNEALING, OTHER_SEARCH, OTHER_MAXSAT = Turns(), Turns(price=1.25), Turns(late=0.03)
# The first lane joins in once its proof is slow.
LATE_ANNEALING = Turns(late=1)
# Most small problems are solved in less time than it takes to start more processes.
SECONDS_ALONE = 0.05

# The search is cheap while it finds better plans. Its turns grow, as each costs some Python.
FINDING_PRICE, STALLED_PRICE, STALLED_ANNEALING_PRICE = 0.3, 4, 1
SHORTEST_SEARCH, LONGEST_SEARCH = 0.0005, 0.04
# Most users of the ranking cannot be helped, so each gets little time on the first pass.
FIRST_RANK_PATIENCE, MOST_RANK_PATIENCE = 5e-4, 0.2
# MaxSAT is cheap while its cores come quickly. One this slow puts the proof out of reach.
PROVING_PRICE, SLOW_CORE = 0.3, 2.0
# After a core this slow, counting by areas is quicker. With more cores to go, it is hopeless too.
HARD_CORE, CORES_IN_REACH = 0.04, 8
# The other lanes count almost at once, and then pay as if they had so many cores to go.
OTHER_HARD_CORE, OTHER_CORES_TO_GO = 0.002, 2
# After this long, a proof is worth starting again for a lower threshold.
HARD_PROOF = 0.15
# CBC starts afresh at each turn, so turns triple from this.
FIRST_MIP_TURN = 0.3

# Enumeration must fit into this share of the time. The objective's own method gets as long first.
ENUMERATION_SHARE, BEFORE_ENUMERATION = 1 / 3, 0.3

# Time kept back from an unfinished proof, to do well by the users who are not the worst off.
POLISH_SHARE, LONGEST_POLISH, RANKING_SHARE = 0.05, 1.5, 0.2
# Scoring a large plan is slow, so plans that follow each other closely are not all reported.
PUBLISHING_SHARE, LEAST_PAUSE = 0.05, 0.02
