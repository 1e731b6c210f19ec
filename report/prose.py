"""A sentence as HTML. Those in the store are plain text, which is better to search than to read."""

import re
from datetime import date

from markupsafe import Markup, escape

from .wording import BACKFILL, NO_BREAK, day

# A date within a name or a command is left alone.
_DATE = re.compile(r"(?<!\S)\d{4}-\d\d-\d\d(?=[,.:;)]?(?:\s|$))")
_FOLDERS = re.compile(r"(?<![\w:/.])(?:/|[A-Z]:\\)(?:[^\s/\\][^/\\:,]*[/\\])+")
_COMMAND = re.compile(r"`([^`]+)`")


def prose(text: str | None) -> Markup:
    """Write dates as the rest of the page does. Local folders and advice on commands are not printed."""
    html = str(escape(text or "")).replace(" %", f"{NO_BREAK}%")
    html = _FOLDERS.sub(lambda found: _on_screen(found[0]), html).replace(BACKFILL, _on_screen(BACKFILL))
    parts = _COMMAND.split(html)
    parts[::2] = [_DATE.sub(_day, part) for part in parts[::2]]
    parts[1::2] = [f"<code>{part}</code>" for part in parts[1::2]]
    return Markup("".join(parts))


def _on_screen(html: str) -> str:
    return f'<span class="on-screen">{html}</span>'


def _day(found: re.Match[str]) -> str:
    try:
        return day(date.fromisoformat(found[0]))
    except ValueError:
        return found[0]
