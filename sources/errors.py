"""What sources raise, and the sizes beyond which they refuse."""

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 256 * MEGABYTE
MAX_UNPACKED_BYTES = 512 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_CELLS = 50_000_000
#: Parquet's numbers never become text, so it may hold more.
MAX_PARQUET_BYTES = 2000 * MEGABYTE
MAX_PARQUET_ROWS = 20_000_000
MAX_PARQUET_CELLS = 200_000_000


class SourceError(ValueError):
    """A source cannot be fetched or read; the message says why, and which setting would help.

    Example:
        >>> from foreshock.sources import SourceError, read_series
        >>> try:
        ...     read_series("absent.csv")
        ... except SourceError as error:
        ...     print(error)
        absent.csv: the file does not exist
    """


def check_limit(amount: int, limit: int, subject: str, unit: str) -> None:
    if amount > limit:
        shown = f"{limit / MEGABYTE:g} MB" if unit == "bytes" else f"{limit:,} {unit}"
        raise SourceError(f"{subject} is beyond the limit of {shown}")
