"""How the parts of a total share the time, in the terms of `model.schedule`."""

# What one piece of work costs.
WALK_ENTRY, WALK_CALL = 1.4e-9, 3e-4
SCORED_PAIR = 3e-8
CLIMB_ENTRY, TREE_NODE = 1.3e-9, 8e-4
PIVOT_ROW, PIVOT_ENTRY, LINEAR_RUN, LINEAR_RUN_ENTRY = 4e-8, 1.5e-9, 2e-3, 1e-7

# The ascent rules out most sites and hints at good plans, so until it ends the search pays more.
OPENING_PRICE = 2.0
# Most problems are solved in less time than it takes to start more processes.
SECONDS_ALONE = 0.3
# The wider the gap, the less hope of a proof and the more there is to find. At this gap the search
# pays as much for its time as a tree does.
EVEN_GAP, LEAST_SEARCH_PRICE, MOST_SEARCH_PRICE = 0.02, 0.1, 3.0
# The search pays more as its last find recedes, and far more once another core searches too.
FRESH_SEARCH, MOST_STALENESS, SECOND_SEARCH_PRICE = 0.05, 4.0, 4.0
# Descents from the provers' fractional plans pay early, and seldom later.
HINTS_SHARE = 0.15
# A tree pays more the further it is behind the other, and while branching has closed little gap.
MOST_BEHIND_PRICE, SOME_HEADWAY, STUCK_PRICE = 30.0, 0.05, 3.0
# Work on an exact proof that only enumeration can finish, once the gap is a billionth.
LAST_STEP = 3.0

# Time kept back from an unfinished proof of coverage to lower the mean, and the work that gets.
TIES_SHARE, LONGEST_TIES, TIES_WORK = 0.05, 2.0, 0.1
# The share of the time that may go to the fewest centers for the cap alone.
CAP_ALONE_SHARE = 0.3
