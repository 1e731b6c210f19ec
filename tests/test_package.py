import ast
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from support.data import ROOT
from support.flows import Project, prices, using_server
from support.surface import surface

PACKAGES = (
    "analyses",
    "calendars",
    "cli",
    "compat",
    "config",
    "core",
    "drawing",
    "flows",
    "forecasting",
    "isolation",
    "pipeline",
    "registry",
    "report",
    "sources",
    "storage",
    "tasks",
)
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
#: The extras that are for development, and not for users.
FOR_US = {"bench", "docs", "lint", "test"}
BACKFILL_WITH_A_WORKER = """
import importlib, pkgutil
import foreshock
from foreshock.cli.main import main
from foreshock.tasks.execute import processes, workers
for module in pkgutil.walk_packages(foreshock.__path__, "foreshock."):
    importlib.import_module(module.name)
workers.SECONDS_PER_PROCESS, workers.SHORT_JOB, ask = 1e-9, 1e9, processes.WorkerProcesses.call
processes.WorkerProcesses.call = lambda *arguments: print("A worker was asked.") or ask(*arguments)
main()
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for package in PACKAGES:
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
    files = {
        f"foreshock/{path.relative_to(folder).as_posix()}" for path in folder.rglob("*") if path.is_file()
    }
    for name in ("pyproject.toml", "setup.py", "README.md"):
        shutil.copy(ROOT / name, folder)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-P", "-c", build], cwd=folder, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("dist/*.whl"))) as archive:
        yield archive, files


def installed_for(requirements):
    """Return the distributions that pip would install, from among those that are."""
    waiting, seen = [(text, "") for text in requirements], set()
    while waiting:
        text, extra = waiting.pop()
        wanted = Requirement(text)
        if wanted.marker is None or wanted.marker.evaluate({"extra": extra}):
            new = {(canonicalize_name(wanted.name), one) for one in ("", *wanted.extras)} - seen
            waiting += [(text, one) for name, one in new for text in metadata.requires(name) or ()]
            seen |= new
    return [metadata.distribution(name) for name in {name for name, _ in seen}]


def test_the_wheel_holds_every_file_of_every_package_under_one_namespace(wheel):
    archive, files = wheel
    assert {name for name in archive.namelist() if ".dist-info/" not in name} == files


def test_whatever_the_source_imports_is_declared():
    imported = set()
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    extras = PROJECT["optional-dependencies"]
    declared = [*PROJECT["dependencies"], *(text for name in extras.keys() - FOR_US for text in extras[name])]
    names = {canonicalize_name(Requirement(text).name).replace("-", "_") for text in declared}
    modules = names | {name.removeprefix("python_") for name in names}
    assert {name.lower() for name in imported - sys.stdlib_module_names} - modules == set()


def test_the_wheel_backfills_with_a_worker_on_its_declared_dependencies_and_a_bare_path(wheel, tmp_path):
    home = tmp_path / "environment"
    venv.create(home, symlinks=True)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": home, "platbase": home}))
    wheel[0].extractall(site)
    for distribution in installed_for(PROJECT["dependencies"]):
        for top in {file.parts[0] for file in distribution.files} - {"..", *os.listdir(site)}:  # noqa: PTH208
            (site / top).symlink_to(distribution.locate_file(top))
    walk = 'analyses = ["baselines"]\nforecast = { horizons = [1], baselines = ["random_walk"] }\n'
    project = Project(tmp_path, "compute = { threads = 2 }").add("oil", prices(), walk)
    call = ["-c", BACKFILL_WITH_A_WORKER, "backfill", "--from", "2009-01-01", "--to", "2010-12-31"]

    with using_server():
        bare = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {"PATH": ""}
        done = subprocess.run(
            [home / "bin" / "python", *call],
            cwd=tmp_path,
            env=bare,
            capture_output=True,
            text=True,
            timeout=600,
        )

    assert done.returncode == 0, done.stderr
    assert "A worker was asked." in done.stdout + done.stderr
    assert "Warning" not in done.stderr
    assert project.rows("SELECT count(*) FROM forecasts") == [(24,)]


def test_the_core_loads_no_drawing_code_store_or_prefect():
    code = """
import sys
import foreshock.core as core
for name in core.__all__:
    getattr(core, name)
heavy = {"foreshock.report", "foreshock.storage", "matplotlib", "prefect", "duckdb"}
print(*heavy & set(sys.modules))
"""
    assert (
        subprocess.run([sys.executable, "-P", "-c", code], check=True, capture_output=True).stdout.strip()
        == b""
    )


def test_every_released_name_flag_key_and_column_is_still_there():
    released = (ROOT / "tests" / "released.txt").read_text(encoding="utf-8").splitlines()
    # tests/compat checks the modules.
    assert sorted({line for line in released if not line.startswith("module ")} - surface()) == []
