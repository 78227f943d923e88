"""The problem in whole numbers: its scale, slots, neighbours, clauses and bounds."""
