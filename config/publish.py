"""Where copies of the tables are kept up to date. No message here quotes an address, which may be secret."""

import re
from collections import Counter
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr

from .base import Settings

VARIABLE = re.compile(r"\$\{(\w+)\}")
KINDS = "a folder, an s3:// address or a postgresql:// address"

Kind = Literal["folder", "s3", "postgresql"]

_SCHEMES: dict[str, Kind] = {"s3": "s3", "s3a": "s3", "postgresql": "postgresql", "postgres": "postgresql"}
_SCHEME = re.compile(r"([a-z][a-z0-9+.:-]+):/", re.IGNORECASE)
_PASSWORD = re.compile(r"://[^:/@]*:(?!\$\{\w+\}@).*@|password=(?!\$\{\w+\})")
# As libpq takes them. Such a text is no folder's name.
_KEYWORDS = re.compile(r"\b(host|dbname|user|password) *=")


def kind_of(address: str) -> Kind | None:
    if scheme := _SCHEME.match(address):
        return _SCHEMES.get(scheme[1]) if address[scheme.end() :].startswith("/") else None
    return None if _KEYWORDS.search(address) else "folder"


def _check_address(to: object) -> str:
    if not isinstance(to, str) or not to.strip() or kind_of(to.strip()) is None:
        raise ValueError(f"must be {KINDS}")
    if _PASSWORD.search(to):
        raise ValueError('must hold no password; take the address from the environment, as in "${WAREHOUSE}"')
    return to.strip()


def _check_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w.-]{0,62}", name, re.ASCII):
        raise ValueError("must be up to 63 letters, digits, dots, dashes and underscores")
    return name


class Target(Settings):
    """A `[[publish]]` entry."""

    to: Annotated[str, BeforeValidator(_check_address), Field(repr=False)]
    name: Annotated[str, AfterValidator(_check_name)] | None = None
    tables: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    schema_name: Annotated[str, AfterValidator(_check_name), Field(alias="schema")] = "foreshock"

    _folder: Path = PrivateAttr()

    def model_post_init(self, context: Any) -> None:
        self._folder = Path((context or {}).get("folder", Path())).absolute()

    @property
    def label(self) -> str:
        """What messages call it."""
        if self.name:
            return self.name
        if variable := VARIABLE.fullmatch(self.to):
            return variable[1]
        kind = kind_of(self.to)
        return (kind == "folder" and Path(self.to).name) or str(kind)

    def path_of(self, folder: str) -> Path:
        return self._folder / Path(folder).expanduser()


def _check_is_list(entries: object) -> object:
    if not isinstance(entries, list | tuple) or not all(isinstance(one, dict | Target) for one in entries):
        raise ValueError("must be entries that each start with the line [[publish]]")
    return entries


def _check_labels_differ(targets: tuple[Target, ...]) -> tuple[Target, ...]:
    for label, count in Counter(target.label for target in targets).items():
        if count > 1:
            raise ValueError(f"has {count} entries that are called {label!r}; give each its own name")
    return targets


Targets = Annotated[tuple[Target, ...], BeforeValidator(_check_is_list), AfterValidator(_check_labels_differ)]
