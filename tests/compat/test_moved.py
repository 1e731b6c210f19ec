import importlib
import json
import pickle
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest

from foreshock.compat.moved import MOVED
from support.data import ROOT

# Fits of a simulated series, and what they said, as commit 986ca6a wrote them: fresh, and after use.
PICKLED = Path(__file__).with_name("pickled_0_1")
SAID = json.loads((PICKLED / "said.json").read_text(encoding="utf-8"))


def test_every_released_module_of_the_core_still_has_its_classes_and_functions():
    lines = (ROOT / "tests" / "released.txt").read_text(encoding="utf-8").splitlines()
    names = [line.removeprefix("module ") for line in lines if line.startswith("module ")]
    assert len(names) > 200
    for name in names:
        assert resolve_name(f"foreshock.{name}" if ":" in name else f"foreshock.{name}:") is not None


@pytest.mark.parametrize("old", [old for old, new in MOVED.items() if isinstance(new, str)])
def test_an_old_path_gives_the_module_itself(old):
    module = importlib.import_module(f"foreshock.{old}")
    assert module is sys.modules[f"foreshock.{MOVED[old]}"]
    assert module.__spec__.name == f"foreshock.{MOVED[old]}"


def test_an_old_path_works_as_a_programs_first_import():
    code = "from foreshock.core.marst import MarstFit; import foreshock.core as c; print(c.garch.PATHS)"
    done = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, text=True)
    assert (done.stderr, done.stdout) == ("", "10000\n")


def test_a_path_that_never_was_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("foreshock.core.marts")


@pytest.mark.parametrize("file", ["fits.pickle", "used.pickle"])
def test_fits_pickled_by_the_first_release_say_what_they_said(file):
    fits = pickle.loads((PICKLED / file).read_bytes())
    assert float(fits["marst"].forecast(1).quantile(0.5)) == pytest.approx(SAID["marst_median"])
    for name, fit in fits.items():
        assert fit.summary() == SAID[name]
    assert fits["mar"].forecast(3).cdf(1e9) == pytest.approx(1)
