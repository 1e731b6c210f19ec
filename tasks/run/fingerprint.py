"""The hash of everything that a result depends on: the sample, the settings and the code."""

import functools
import hashlib
from importlib.metadata import version
from pathlib import Path

from ...config import SeriesConfig
from ..prepare.sample import Sample

# Preparation is left out, since the sample itself is hashed.
_CODE = ("core/**/*.py", "tasks/analyses/*.py", "tasks/prepare/sample.py", "sources/periods.py")
_LIBRARIES = ("arch", "numba", "numpy", "scipy", "statsmodels")


def fingerprint(sample: Sample, settings: SeriesConfig) -> str:
    digest = hashlib.sha256(_code_hash())
    digest.update(settings.model_dump_json(exclude={"id", "source"}).encode())
    digest.update(repr((sample.frequency, sample.notes, sample.slips)).encode())
    digest.update(sample.days.tobytes())
    digest.update(sample.levels.to_numpy().tobytes())
    return digest.hexdigest()[:32]


@functools.cache
def _code_hash() -> bytes:
    root = Path(__file__).parents[2]
    digest = hashlib.sha256(" ".join(map(version, _LIBRARIES)).encode())
    for pattern in _CODE:
        for path in sorted(root.glob(pattern)):
            digest.update(path.read_bytes())
    return digest.digest()
