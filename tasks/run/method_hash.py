"""The hash of the code that analyses run, as far as it can change a result."""

import ast
import functools
import hashlib
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import TypeGuard

from ... import compat, config, core, drawing, storage, tasks

_LIBRARIES = ("arch", "numba", "numpy", "scipy", "statsmodels")
# Every other sub-package of `tasks` counts. Preparation shows in the sample, which is hashed itself.
_AROUND_ANALYSES = {"alerts", "ingest", "leaders", "prepare", "run", "scoring"}
# These only make an analysis' inputs, which are hashed too. Their imports would bring in the whole reader.
_MAKING_INPUTS = ("ingest", "leaders")


@functools.cache
def method_hash() -> str:
    """Hash the core, the analyses and whatever they import, with the libraries' minor versions."""
    analysing = [
        folder
        for folder in _folder(tasks).iterdir()
        if folder.is_dir() and folder.name not in _AROUND_ANALYSES
    ]
    ignored = [_folder(package) for package in (compat, config, drawing, storage)]
    ignored += [_folder(tasks) / name for name in _MAKING_INPUTS]
    code = code_hash([_folder(core), *analysing], ignored)
    releases = [".".join(version(name).split(".")[:2]) for name in _LIBRARIES]
    return hashlib.sha256(" ".join([code, *releases]).encode()).hexdigest()


def code_hash(folders: Iterable[Path], ignored: Iterable[Path] = ()) -> str:
    """Hash the modules in `folders` and those they import, without comments, docstrings and drawing."""
    waiting, outside = [path for folder in folders for path in folder.rglob("*.py")], set(ignored)
    digests: dict[Path, bytes] = {}
    while waiting:
        if (path := waiting.pop()) not in digests and outside.isdisjoint(path.parents):
            tree, imports = _essence(path)
            digests[path] = hashlib.sha256(ast.dump(tree, annotate_fields=False).encode()).digest()
            waiting += (found for statement in imports for found in _imported(path, statement))
    return hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()


def _folder(package: ModuleType) -> Path:
    return Path(package.__path__[0])


def _essence(path: Path) -> tuple[ast.Module, list[ast.ImportFrom]]:
    """Return a module without the statements that compute nothing, and its relative imports."""
    tree, imports = ast.parse(path.read_bytes()), []
    drawn = {alias.asname or alias.name for one in tree.body if _is_drawing(one) for alias in one.names}
    blocks: list[ast.AST] = [tree]
    while blocks:
        block = blocks.pop()
        if isinstance(block, ast.ImportFrom) and block.level:
            imports.append(block)
        for name in ("body", "orelse", "finalbody", "handlers", "cases"):
            if statements := getattr(block, name, None):
                statements[:] = [one for one in statements if not _is_text(one) and not _draws(one, drawn)]
                blocks += statements
    return tree, imports


def _is_text(statement: ast.AST) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _is_drawing(statement: ast.AST) -> TypeGuard[ast.ImportFrom]:
    package = drawing.__name__.rpartition(".")[2]
    return isinstance(statement, ast.ImportFrom) and (statement.module or "").split(".")[0] == package


def _draws(statement: ast.AST, drawn: set[str]) -> bool:
    """Tell whether this imports from the drawing package, or is a function that uses what was imported."""
    if drawn and isinstance(statement, ast.FunctionDef):
        return any(isinstance(node, ast.Name) and node.id in drawn for node in ast.walk(statement))
    return _is_drawing(statement)


def _imported(importer: Path, statement: ast.ImportFrom) -> Iterator[Path]:
    target = importer.parents[statement.level - 1].joinpath(*(statement.module or "").split("."))
    for stem in (target, *(target / alias.name for alias in statement.names)):
        yield from filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py"))
