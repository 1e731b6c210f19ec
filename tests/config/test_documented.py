"""The manual has every key of the configuration, and its table of kinds is true."""

import re

import pytest

from foreshock.config import series_config
from foreshock.config.base import Settings
from foreshock.config.series import KIND_DEFAULTS
from support.data import ROOT


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def tables(base=Settings):
    for table in base.__subclasses__():
        yield table
        yield from tables(table)


@pytest.mark.parametrize("table", dict.fromkeys(tables()), ids=lambda table: table.__name__)
def test_every_key_is_described(table):
    pages = {"sources": ("sources", "files", "books"), "books": ("books",), "volume": ("volume",)}
    pages["limits"] = ("limits",)
    text = "".join(map(page, pages.get(table.__module__.rpartition(".")[2], ["configuration"])))
    keys = {field.alias or name for name, field in table.model_fields.items()}
    assert keys <= set(re.findall(r"`\[*(\w+)\]*`", text))


@pytest.mark.parametrize("kind", KIND_DEFAULTS)
def test_the_defaults_of_each_kind_are_as_listed(kind):
    book = {"currency": "USD", "source": {"type": "positions", "path": "a", "prices": "b"}}
    keys = book if kind == "book" else {"source": {"type": "sample", "name": "wti"}}
    series = series_config(id="x", kind=kind, **keys)
    row = re.search(rf"^\| `{kind}` \| [^|]* \|(.*)", page("configuration"), re.MULTILINE)[1]
    expected = [series.transform, series.frequency, str(series.window or "all"), *series.analyses]
    assert re.findall(r"\w+", row) == expected
