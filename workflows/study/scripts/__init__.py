"""A user's script as the structure: reading it, choosing its engine, and running a sample."""
