"""How many cores this process may use. A container or a systemd unit may be allowed fewer than it sees."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_MEMBERSHIPS = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([visible, *map(math.ceil, _quotas())])


def _quotas() -> Iterator[float]:
    """Yield the quota, in cores, of each cgroup around this process that has one."""
    for mount, group, files in _cpu_cgroups():
        for folder in (group, *group.parents):
            # A container sees only its own part of the tree, and no quota is written "max" or -1.
            with suppress(OSError, ValueError):
                quota, period = " ".join((mount / folder / name).read_text() for name in files).split()
                if int(quota) > 0:
                    yield int(quota) / int(period)


def _cpu_cgroups() -> Iterator[tuple[Path, Path, tuple[str, ...]]]:
    with suppress(OSError):
        for line in _MEMBERSHIPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers:
                yield _CGROUPS, Path(path.lstrip("/")), ("cpu.max",)
            elif "cpu" in controllers.split(","):
                yield _CGROUPS / "cpu", Path(path.lstrip("/")), ("cpu.cfs_quota_us", "cpu.cfs_period_us")
