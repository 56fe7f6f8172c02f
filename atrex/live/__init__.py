"""A market that moves by itself: the simulated crowd, or a replay of recorded quotes."""
