"""A level's average change per year, with a range that allows for departures that last."""

from ...registry.analyses import Folder, Method

FOLDER = Folder(
    methods=(Method("trend", "rate", 1, ("seasons", "verdicts")),),
    tables=("tables",),
    presentation="presentation",
)
