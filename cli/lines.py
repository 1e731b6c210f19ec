"""Fitting text to the terminal's width without breaking a word or a number."""

import re
from typing import Any

from rich.cells import cell_len
from rich.console import Console

# A figure keeps its percent sign, and a no-break space holds.
_WORD = re.compile(r"(\s*)(\S+(?: %\S*)?)", re.ASCII)


def words(text: str) -> list[str]:
    return [word for _, word in _WORD.findall(text)]


def wrapped(text: str, width: int) -> list[str]:
    """Break lines at spaces, keeping their indent. A word that is too long for a line gets one of its own."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        line, indent = "", paragraph[: len(paragraph) - len(paragraph.lstrip(" "))]
        for space, word in _WORD.findall(paragraph):
            if line and cell_len(line + space + word) > width:
                lines.append(line)
                line = indent + word
            else:
                line += space + word
        lines.append(line)
    return lines


class Terminal(Console):
    """A console that reads no markup, so a series id such as "[red]" stays text, and that breaks no word.

    With `soft_wrap`, a message stays on one line in a pipe or a log.
    """

    def __init__(self, stderr: bool = False) -> None:
        super().__init__(markup=False, highlight=False, emoji=False, stderr=stderr)

    def print(self, *objects: Any, **options: Any) -> None:
        if len(objects) == 1 and isinstance(objects[0], str):
            if self.is_terminal or not options.get("soft_wrap"):
                objects = ("\n".join(wrapped(objects[0], self.width)),)
            options["soft_wrap"] = True
        super().print(*objects, **options)
