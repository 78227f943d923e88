"""One entry for each objective, which sets search and provers to work on it."""
