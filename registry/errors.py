"""How a user's forecaster fails."""


class OwnForecasterError(Exception):
    """A user's forecaster can't be found, breaks the protocol, hangs or crashes."""


class LookAheadError(OwnForecasterError):
    """A forecast changed with the observations after its origin."""
