"""The errors that `atrex.testing` raises."""


class ExchangeError(Exception):
    """The exchange cannot be reached, did not answer, or sent something invalid."""


class LateError(ExchangeError):
    """What was waited for did not come."""


class StartError(ExchangeError):
    """A private exchange did not start."""


class LogonError(ExchangeError):
    """The exchange refused a Logon."""

    def __init__(self, firm: str, reason: str) -> None:
        super().__init__(f"{firm} cannot log on: {reason}")
        self.reason = reason


class ControlError(ExchangeError):
    """The control API refused a call."""

    def __init__(self, call: str, status: int, detail: str) -> None:
        super().__init__(f"{call} answered {status}: {detail}")
        self.status, self.detail = status, detail
