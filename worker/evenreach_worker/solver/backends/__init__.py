"""The libraries that do the arithmetic: CBC and CLP, a first-order LP, SAT, numba and forking."""
