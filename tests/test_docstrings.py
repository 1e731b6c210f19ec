"""Every example in a docstring runs as printed, and whatever is exported is described in full."""

import doctest
import importlib
import inspect
from dataclasses import dataclass

import pytest
from setuptools import find_packages

from support import python_reference as reference
from support.data import ROOT
from support.surface import PACKAGES

SOURCE = [f"foreshock.{name}" for name in find_packages(ROOT, exclude=["benchmarks*", "tests*"])]
WITH_EXAMPLES = [
    f"{package}.{file.stem}".removesuffix(".__init__")
    for package in SOURCE
    for file in sorted(ROOT.joinpath(*package.split(".")[1:]).glob("*.py"))
    if ">>> " in file.read_text(encoding="utf-8")
]
EXPORTED = {f"{package}.{name}": x for package in PACKAGES for name, x in reference.exports(package).items()}


def omissions(thing, needs_example=True):
    """Say what a docstring lacks. A method needs no example, and its first line may give the result."""
    sections, name = reference.sections(thing), thing.__name__
    if not sections[""]:
        return [f"{name} has no description"]
    listed = " ".join(reference.entries(f"{sections.get('Args', '')}\n{sections.get('Attributes', '')}"))
    listed = listed.replace("*", " ").replace(",", " ").split()
    if inspect.isclass(thing) and "Args" not in sections:
        # A result's inherited fields are described on its base.
        listed += [name for base in thing.__mro__[1:] for name in getattr(base, "__dataclass_fields__", ())]
    found = [
        f"{name} does not describe {p.name}" for p in reference.parameters(thing) if p.name not in listed
    ]
    if needs_example and ">>> " not in sections.get("Example", ""):
        found.append(f"{name} has no Example")
    if inspect.isclass(thing):
        for key, member in reference.members(thing).items():
            inherited = any(key in vars(base) for base in thing.__mro__[1:])
            if reference.docstring(member) or not inherited:
                found += omissions(member, needs_example=False)
    elif reference.parameters(thing) and thing.__annotations__.get("return") is not None:
        says = {"Returns", "Yields"} & set(sections) or (
            not needs_example and sections[""].startswith("Return")
        )
        found += [] if says else [f"{name} has no Returns"]
    return found


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_run_as_printed_with_only_what_they_import(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE), []
    for example in doctest.DocTestFinder().find(importlib.import_module(name), globs={}):
        runner.run(example, out=report.append)
    assert runner.tries > 0
    assert runner.failures == 0, "".join(report)


@pytest.mark.parametrize("name", EXPORTED)
def test_what_is_exported_has_its_parameters_its_result_and_an_example(name):
    assert omissions(EXPORTED[name]) == []


@pytest.mark.parametrize("name", reference.behind_the_core())
def test_the_results_that_users_get_back_are_described(name):
    assert omissions(reference.behind_the_core()[name], needs_example=False) == []


def test_omissions_are_noticed():
    @dataclass
    class Half:
        """A class.

        Args:
            order: One of two.
        """

        order: int
        seed: int

        def fit(self, y) -> float:
            """A method."""

        def plot(self): ...

    Half.fit.__module__ = Half.plot.__module__ = "foreshock.core"
    assert omissions(Half) == [
        "Half does not describe seed",
        "Half has no Example",
        "fit does not describe y",
        "fit has no Returns",
        "plot has no description",
    ]


def test_the_reference_page_is_current():
    page = reference.PAGE.read_text(encoding="utf-8")
    assert reference.updated(page) == page, reference.__doc__
