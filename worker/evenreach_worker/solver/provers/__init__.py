"""Where bounds are proven."""
