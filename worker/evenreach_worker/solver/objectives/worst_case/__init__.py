"""The least worst disutility, and the fewest centers that keep it under a cap."""
