"""`evenreach.solve` and its siblings: the answers of the client, with no service."""
