"""An excerpt of the journal as a scenario."""
