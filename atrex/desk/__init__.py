"""The commands that trade on an exchange from a terminal, or look into it."""
