"""Wide matrices, with or without labels."""
