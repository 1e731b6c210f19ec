"""Whether the columns that a table declares do identify its rows."""

from collections import Counter

from foreshock.storage.views import all_views


def repeated(table, rows):
    """Return the identities that more than one of these dicts has."""
    names = all_views()[table].identity
    counts = Counter(tuple(str(row.get(name)) for name in names) for row in rows)
    return [identity for identity, count in counts.items() if count > 1]
