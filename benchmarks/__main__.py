"""Run every timing, each in a process of its own. The machine should have nothing else to do."""

import os
import platform
import re
import subprocess
import sys
from pathlib import Path

TIMINGS = (
    "fits",
    "length",
    "stable",
    "origin",
    "startup",
    "idle_run",
    "demo",
    "backfill",
    "scale",
    "leaders",
    "ingest",
    "long_file",
    "commits",
    "report",
)


def hardware() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", details.read_text()) if details.exists() else None
    processor = named[1] if named else platform.processor()
    return f"{os.cpu_count()} cores of {processor}, {platform.system()}, Python {platform.python_version()}"


if __name__ == "__main__":
    print(hardware())
    failed = []
    for name in TIMINGS:
        print(f"\n## python -m benchmarks.{name}\n", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
    sys.exit(f"These did not finish: {', '.join(failed)}" if failed else 0)
