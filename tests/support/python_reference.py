"""The reference part of docs/python.md, made from the docstrings. After a change to one, from the root:

PYTHONPATH=tests python -m support.python_reference
"""

import functools
import importlib
import inspect
import re
import textwrap
import typing

from support.data import ROOT
from support.surface import PACKAGES

PAGE = ROOT / "docs" / "python.md"
MARKER = "<!-- The rest is generated: PYTHONPATH=tests python -m support.python_reference -->\n"
_HEADING = re.compile(r"^(Args|Attributes|Returns|Yields|Raises|References|Examples?):\n", re.MULTILINE)
_TITLES = {"Args": "parameter", "Attributes": "attribute", "Raises": "raises"}


def exports(package):
    """Return the classes and functions in a package's `__all__`, by name."""
    module = importlib.import_module(f"foreshock.{package}")
    found = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
    return {
        name: thing for name, thing in found.items() if inspect.isclass(thing) or inspect.isfunction(thing)
    }


def members(cls):
    """Return the public methods and properties that the class itself defines."""
    found = {name: _unwrapped(member) for name, member in vars(cls).items() if not name.startswith("_")}
    return {name: member for name, member in found.items() if inspect.isfunction(member) and _is_ours(member)}


@functools.cache
def behind_the_core():
    """Return the classes that users meet without importing them: results, and bases with public members."""
    exported = list(exports("core").values())
    reached = exported.copy()
    for thing in reached:
        related = _returned(thing) if inspect.isfunction(thing) else _related(thing)
        reached += [cls for cls in dict.fromkeys(related) if cls not in reached]
    return {cls.__name__: cls for cls in sorted(reached[len(exported) :], key=lambda cls: cls.__name__)}


def sections(thing):
    """Split a docstring into its description, under "", and its Google-style sections."""
    description, *rest = _HEADING.split(docstring(thing))
    bodies = [textwrap.dedent(body).strip("\n") for body in rest[1::2]]
    names = ["Example" if name == "Examples" else name for name in rest[::2]]
    return {"": description.strip(), **dict(zip(names, bodies, strict=True))}


def docstring(thing):
    """The text as written: neither inherited, nor the signature that a dataclass puts in place of none."""
    text = inspect.cleandoc(thing.__doc__ or "")
    return "" if text.startswith(f"{thing.__name__}(") else text


def entries(section):
    """Return the names and descriptions in a section such as Args."""
    found = re.findall(r"^(\S[^:\n]*):(.*(?:\n .*)*)", section, re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in found}


def parameters(thing):
    """Return those that a caller may pass. An exception without an `__init__` takes only its message."""
    if inspect.isclass(thing) and issubclass(thing, Exception) and not inspect.isfunction(thing.__init__):
        return []
    if inspect.isclass(thing) and typing.Protocol in thing.__bases__:
        return []
    found = inspect.signature(thing).parameters.values()
    return [p for p in found if p.name not in ("self", "cls") and not p.name.startswith("_")]


def is_property(cls, name):
    return isinstance(vars(cls)[name], property | functools.cached_property)


def updated(page):
    """Return the page with everything after the marker written anew."""
    groups = {f"foreshock.{package}": exports(package) for package in sorted(PACKAGES, key=_core_first)}
    groups = dict([*groups.items()][:2]) | {"Results and shared methods": behind_the_core()} | groups
    parts = []
    for title, things in groups.items():
        prefix = f"{title.rpartition('.')[2]}." if title.startswith("foreshock") else ""
        prefix = prefix.removeprefix("core.")
        rows = [(f"[`{prefix}{name}`](#{_anchor(prefix + name)})", _summary(x)) for name, x in things.items()]
        parts += [f"## {title}", _table("name", rows)]
        for name, thing in things.items():
            parts += _described(prefix + name, thing, called=title.startswith("foreshock"))
    return page[: page.index(MARKER)] + MARKER + "\n" + "\n\n".join(filter(None, parts)) + "\n"


def _described(name, thing, called):
    made_by_others = inspect.isclass(thing) and "Args" not in sections(thing)
    call = f"```text\n{_call(name, thing)}\n```" if called and not made_by_others else ""
    parts = [f"### {name}", call, *_prose(thing)]
    if not inspect.isclass(thing):
        return parts
    if bases := [f"[`{base.__name__}`](#{_anchor(base.__name__)})" for base in _bases(thing)]:
        parts.append(f"It also has all that is listed under {' and '.join(bases)}.")
    own = {key: member for key, member in members(thing).items() if docstring(member)}
    properties = [(f"`{key}`", docstring(member)) for key, member in own.items() if is_property(thing, key)]
    parts.append(_table("property", properties))
    for key, member in own.items():
        if not is_property(thing, key):
            parts += [f"#### {name}.{key}", f"```text\n{_call(key, member)}\n```", *_prose(member)]
    return parts


def _prose(thing):
    for title, body in sections(thing).items():
        if title in _TITLES:
            yield _table(_TITLES[title], [(f"`{name}`", text) for name, text in entries(body).items()])
        elif title == "Example":
            yield f"```pycon\n{body}\n```"
        else:
            yield f"**{title}:** {' '.join(body.split())}" if title else body


def _call(name, thing):
    found, words = parameters(thing), []
    for parameter in found:
        if parameter.kind is parameter.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        words.append(str(parameter.replace(annotation=parameter.empty)))
    text = re.sub(r" at 0x[0-9a-f]+", "", f"{name}({', '.join(words)})")
    return textwrap.fill(text, 100, subsequent_indent="    ")


def _table(title, rows):
    lines = [
        f"| {name} | {' '.join(text.split())} |"
        for name, text in ((n, t.replace("|", r"\|")) for n, t in rows)
    ]
    return "\n".join([f"| {title} | meaning |", "|---|---|", *lines]) if rows else ""


def _summary(thing):
    return sections(thing)[""].partition("\n\n")[0]


def _anchor(name):
    return name.lower().replace(".", "")


def _core_first(package):
    return not package.startswith("core"), package


def _is_ours(thing):
    return thing.__module__.startswith("foreshock.")


def _unwrapped(member):
    for attribute in ("fget", "func", "__func__"):
        member = getattr(member, attribute, member)
    return member


def _bases(cls):
    return [
        base for base in cls.__mro__[1:] if _is_ours(base) and any(map(docstring, members(base).values()))
    ]


def _related(cls):
    # A model's `fit` is inherited, and only its `_result` names the class that it gives.
    functions = [*members(cls).values(), *filter(None, [getattr(cls, "_result", None)])]
    return [*_bases(cls), *(found for function in functions for found in _returned(function))]


def _returned(function):
    names = re.findall(r"\w+", str(function.__annotations__.get("return", "")))
    found = [function.__globals__.get(name) for name in names]
    return [
        cls for cls in found if inspect.isclass(cls) and _is_ours(cls) and not cls.__name__.startswith("_")
    ]


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
