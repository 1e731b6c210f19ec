import os
import shutil
import subprocess
import sys

import numpy as np

from foreshock.core.compiling import kernel_cache
from support.data import ROOT

CALLEE = "from .jit import kernel\n@kernel\ndef inner():\n    return {}\n"
CALLER = "from .callee import inner\nfrom .jit import kernel\n@kernel\ndef outer():\n    return inner()\n"
REPORT = "from pack.caller import outer; print(outer(), sum(outer.stats.cache_hits.values()))"


def package(folder):
    (folder / "pack").mkdir()
    for name in ("jit.py", "kernel_cache.py"):
        shutil.copy(ROOT / "core" / "compiling" / name, folder / "pack")
    (folder / "pack" / "caller.py").write_text(CALLER)
    (folder / "pack" / "callee.py").write_text(CALLEE.format(1))
    return folder / "pack"


def run(folder, code, **variables):
    environment = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    command = [sys.executable, "-B", "-c", code]
    done = subprocess.run(command, cwd=folder, env=environment | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_the_cache_is_reused_until_a_callee_in_another_file_changes(tmp_path):
    pack = package(tmp_path)
    assert [run(tmp_path, REPORT), run(tmp_path, REPORT)] == [["1", "0"], ["1", "1"]]
    (pack / "callee.py").write_text(CALLEE.format(2))
    assert run(tmp_path, REPORT) == ["2", "0"]


def test_kernels_run_where_neither_the_install_nor_home_is_writable(tmp_path):
    # Files where the folders should be refuse root too, which permissions would not.
    (package(tmp_path) / "__pycache__").touch()
    (tmp_path / "home").touch()
    assert run(tmp_path, REPORT, HOME=str(tmp_path / "home")) == ["1", "0"]


def test_two_threads_do_not_abort_under_the_workqueue_layer(tmp_path):
    code = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from foreshock.core import Marst
y = np.cumsum(np.random.default_rng(0).standard_t(3, 300))
print(len(set(ThreadPoolExecutor(2).map(lambda _: Marst(1, 1).fit(y).forecast().quantile(0.5), range(20)))))
"""
    assert run(tmp_path, code, NUMBA_THREADING_LAYER="workqueue") == ["1"]


def test_a_kept_simulation_is_made_once_and_again_when_its_file_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "cache_root", lambda: tmp_path)
    runs = []

    def draws():
        return kernel_cache.kept_draws(
            ROOT / "core" / "errors.py", "x", lambda: runs.append(1) or np.arange(3.0)
        )

    assert draws().tolist() == draws().tolist() == [0, 1, 2]
    assert len(runs) == 1
    (file,) = tmp_path.rglob("*.npy")
    file.write_bytes(file.read_bytes()[:-4])
    assert (draws().tolist(), len(runs)) == ([0, 1, 2], 2)
