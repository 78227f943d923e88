"""A search that takes one center out and puts it back, with every slot weighed at once.

Where each user has several centers, a move changes many users a little, and counting those above
the threshold gives no slope. So a failing user costs its excess plus a fixed charge, times a weight
that grows while it fails. The cheaper a slot, the likelier it is chosen (a heat bath).
"""
