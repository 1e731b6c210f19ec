"""Timings and long simulations. Run each from the repository's root: python -m benchmarks.<name>."""

import os
import sys
from pathlib import Path

# One BLAS thread, as in the pipeline; and the tests' loaders of real data and plain implementations.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
