import atexit
import os
import shutil
import tempfile

import pytest
from hypothesis import settings

os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="foreshock-prefect-")
atexit.register(shutil.rmtree, os.environ["PREFECT_HOME"], ignore_errors=True)
os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("PREFECT_API_URL", None)
os.environ.pop("FRED_API_KEY", None)

# No deadline, since a kernel's first call compiles it.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

#: The tests that open foreshock.duckdb as another client would, or that are about commits themselves.
WITH_CATALOG = (
    "tests/storage/",
    "tests/test_docs.py",
    "tests/cli/test_compact.py",
    "tests/tasks/run/test_risk_runs.py",
    "tests/flows/test_monitor.py",
    "tests/flows/test_upgrade",
)


@pytest.fixture(scope="module", autouse=True)
def _catalog_only_where_it_is_read(request):
    """Foreshock's own queries never read it, and writing it at each commit is a third of a small run."""
    from foreshock.storage import catalog

    with pytest.MonkeyPatch.context() as patch:
        if not request.node.nodeid.startswith(WITH_CATALOG):
            for name in ("build", "install", "is_current"):
                patch.setattr(catalog, name, lambda *_: True)
        yield
