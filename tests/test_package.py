import shutil
import subprocess
import sys
import zipfile

from support.data import ROOT
from support.surface import surface

PACKAGES = (
    "calendars",
    "cli",
    "compat",
    "config",
    "core",
    "drawing",
    "flows",
    "registry",
    "report",
    "sources",
    "storage",
    "tasks",
)


def test_the_wheel_holds_every_file_of_every_package_under_one_namespace(tmp_path):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {
        f"foreshock/{path.relative_to(tmp_path).as_posix()}" for path in tmp_path.rglob("*") if path.is_file()
    }
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-P", "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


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
