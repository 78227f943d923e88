"""A weighted sum over the users, as sparse rows of costs: min-sum and coverage alike."""
