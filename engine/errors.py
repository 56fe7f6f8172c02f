"""The one failure that the engine's callers must all allow for."""


class UnavailableError(Exception):
    """No order is taken: the exchange has yet to open, or has failed and needs a restart."""
