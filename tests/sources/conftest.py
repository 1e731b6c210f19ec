import pytest

from foreshock.sources import read_series


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file, whose name says nothing of its format."""

    def read_content(content, **options):
        path = tmp_path / "input.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_series(path, **options)

    return read_content


@pytest.fixture
def pairs(read):
    """Read content as {ISO date: value}."""
    return lambda content, **options: {
        str(day.date()): value for day, value in read(content, **options).values.items()
    }
