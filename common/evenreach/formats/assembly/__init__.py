"""Several files into one request: joins, gaps and snapping."""
