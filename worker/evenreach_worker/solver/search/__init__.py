"""Where plans are found. Nothing here proves anything."""
