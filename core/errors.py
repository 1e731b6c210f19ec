"""What the models raise."""


class DataError(ValueError):
    """The series cannot be modelled; the message says why.

    Args:
        *args: The message.

    Example:
        >>> from foreshock.core import DataError, Mar
        >>> try:
        ...     Mar(1, 1).fit([3.0] * 50)
        ... except DataError as error:
        ...     print(error)
        the series is constant: all 50 values are 3
    """


class TooShortError(DataError):
    """The series has fewer observations than the method needs. The arguments are kept as attributes.

    Args:
        method: What was attempted.
        needed: The fewest observations that it takes.
        given: How many there are.

    Example:
        >>> from foreshock.core import Marst, TooShortError
        >>> try:
        ...     Marst(1, 1).fit([1.0, 2.0, 4.0])
        ... except TooShortError as error:
        ...     print(error.needed, error.given)
        23 3
    """

    def __init__(self, method: str, needed: int, given: int) -> None:
        super().__init__(method, needed, given)
        self.method, self.needed, self.given = method, needed, given

    def __str__(self) -> str:
        return f"{self.method} needs at least {self.needed} observations, but there are {self.given}"
