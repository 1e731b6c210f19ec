"""Run every timing, each in a process of its own. The machine should have nothing else to do."""

import subprocess
import sys

TIMINGS = ("fits", "length", "stable", "startup", "demo", "backfill", "scale", "ingest", "commits")

if __name__ == "__main__":
    failed = []
    for name in TIMINGS:
        print(f"\n## python -m benchmarks.{name}\n", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
    sys.exit(f"These did not finish: {', '.join(failed)}" if failed else 0)
