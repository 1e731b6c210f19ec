"""What the models raise and warn about."""


class DataError(ValueError):
    """The series cannot be modelled; the message says why."""


class TooShortError(DataError):
    """The series has fewer observations than the method needs."""

    def __init__(self, method: str, needed: int, given: int) -> None:
        super().__init__(method, needed, given)
        self.method, self.needed, self.given = method, needed, given

    def __str__(self) -> str:
        return f"{self.method} needs at least {self.needed} observations, but there are {self.given}"
