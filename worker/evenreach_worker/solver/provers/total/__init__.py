"""Proves bounds on a total.

Let S_k be the sum of a user's k smallest costs. As q does not rise, what the user adds to the total
is a sum of the S_k with the weights q_k − q_(k+1) ≥ 0. With y_i centers at site i, and for any
radius D,

    S_k ≥ k D − Σ_i max(0, D − d_i) y_i,

with equality where D is the k-th smallest cost. These are the Benders cuts of the radial model.
"""
