"""Branch and cut on the number of centers in an area.

Closing one site only moves its share next door. "At most k centers in this area, or at least
k + 1" moves the bound on both sides.
"""
