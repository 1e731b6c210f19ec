"""Everything that a program may rely on, a line each. To record a release:

PYTHONPATH=tests python -m support.surface | LC_ALL=C sort -u -o tests/released.txt - tests/released.txt
"""

import importlib
import inspect
import typing
from typing import Protocol

import typer.main
from pydantic import BaseModel

from foreshock.cli.main import app
from foreshock.config import Config
from foreshock.storage import TABLES, VIEWS

PACKAGES = ("config", "core", "core.stable", "forecasting", "pipeline", "report", "sources", "storage")
FLOWS = ("backfill", "monitor")


def surface():
    return {*_python(), *_commands(), *_keys(Config, "key "), *_columns()}


def _python():
    for package in PACKAGES:
        module = importlib.import_module(f"foreshock.{package}")
        for name in module.__all__:
            yield from _described(f"{package}.{name}", getattr(module, name))
    for name in FLOWS:
        yield from _described(
            f"flows.{name}", getattr(importlib.import_module(f"foreshock.flows.{name}"), name).fn
        )


def _described(path, thing):
    yield f"python {path}"
    if inspect.isclass(thing):
        for name, member in inspect.getmembers(thing):
            owner = next(base for base in inspect.getmro(thing) if name in vars(base))
            if not name.startswith("_") and owner.__module__.startswith("foreshock."):
                yield from _described(f"{path}.{name}", member)
        if issubclass(thing, BaseModel | Exception) or Protocol in thing.__bases__:
            return
    if inspect.isclass(thing) or (inspect.isroutine(thing) and callable(thing)):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            if parameter.name != "self" and not parameter.name.startswith("_"):
                where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
                yield f"python {path}({parameter.name}: {where})"


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            yield from (f"command {name} {option}" for option in parameter.opts)


def _keys(annotation, prefix):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield prefix + name
            yield from _keys(field.annotation, f"{prefix}{name}.")
    elif typing.get_origin(annotation) is typing.Literal:
        yield from (f"{prefix[:-1]} = {choice}" for choice in typing.get_args(annotation))
    else:
        for inner in typing.get_args(annotation):
            yield from _keys(inner, prefix)


def _columns():
    for name, table in (TABLES | VIEWS).items():
        yield from (f"column {name}.{column.name} {column.type}" for column in table.columns)


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
