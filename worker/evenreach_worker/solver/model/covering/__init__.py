"""What every plan must do to keep one user within a threshold, as clauses and as linear rows."""
