"""Keeps the module paths of earlier releases importable, for programs and for pickled fits."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from .moved import MOVED

_ROOT = __name__.rpartition(".")[0]


class _MovedModules(MetaPathFinder, Loader):
    """Answers an old path with the module itself, not a copy, so classes keep their identity."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if has_moved(fullname) else None

    def exec_module(self, module: ModuleType) -> None:
        home = MOVED[module.__name__.removeprefix(f"{_ROOT}.")]
        if isinstance(home, str):
            sys.modules[module.__name__] = importlib.import_module(f"{_ROOT}.{home}")
        else:
            vars(module).update({name: resolve_name(f"{_ROOT}.{place}") for name, place in home.items()})


def has_moved(module: str) -> bool:
    root, _, name = module.partition(".")
    return root == _ROOT and name in MOVED


def keep_old_paths() -> None:
    """Called by each package from which a module has moved."""
    if not any(isinstance(finder, _MovedModules) for finder in sys.meta_path):
        sys.meta_path.append(_MovedModules())


def plot_procedure(fit: Any, y: object) -> object:
    """Stands for the released `plot_lad` and `plot_andrews_davis`. A fit holds its series itself."""
    return fit.plot()
