"""A stretch of the journal as a scenario."""
