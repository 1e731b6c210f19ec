"""What `risk` adds for a book or a portfolio: money, positions, the causes of a change, and stress tests."""

from ....registry.analyses import Folder

FOLDER = Folder(methods=(), tables=("tables", "overview"), presentation="presentation")
