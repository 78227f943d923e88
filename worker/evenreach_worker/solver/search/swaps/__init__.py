"""The weighted swap search.

The cost of a plan is the summed penalty of the watched users who are above their limits. Compare
Zhang, Lü, Su and others, "Vertex weighting-based tabu search for p-center problem", IJCAI 2020.
"""
