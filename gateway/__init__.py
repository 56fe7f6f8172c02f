"""Every wire to and from the engine. Internal."""
