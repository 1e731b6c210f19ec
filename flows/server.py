"""The Prefect server that a command uses: the user's, or one that lasts as long as the command.

Prefect would start its temporary server at a flow's first call and wait for it. Started here, before
Prefect is even imported, it boots on one core while the command loads its libraries on another.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING
from urllib.parse import urlsplit

from ..tasks.execute.signals import before_forced_exit
from .server_process import SHUTDOWN_SECONDS

if TYPE_CHECKING:
    from ..config import Config

_TEMPORARY = {
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_UI_ENABLED": "false",
}


class ServerError(RuntimeError):
    """There is no Prefect server to run on."""


@contextmanager
def prefect_server(
    meanwhile: Callable[[], object] = tuple, port: int | None = None, prune_for: "Config | None" = None
) -> Iterator[str]:
    """Point Prefect at a server, and yield the address of its API. `meanwhile` runs while it boots.

    A server of our own is a temporary one, or with `port` a full one, with the scheduler and the UI.
    On either, the old flow runs of the store that `prune_for` names are deleted.
    """
    with ExitStack() as exits:
        _ensure_home(exits)
        own = None if os.environ.get("PREFECT_API_URL") else exits.enter_context(_own_server(port))
        from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

        meanwhile()
        # A profile can name a server too. The process that was started then sees that, and exits.
        url = get_current_settings().api.url
        if own and not url:
            url = own()
            exits.enter_context(temporary_settings({PREFECT_API_URL: url}))
            if prune_for and (days := prune_for.retention.prefect_days):
                from .upkeep import pruning

                exits.enter_context(pruning(prune_for, days))
        else:
            _check_reachable(str(url))
        exits.callback(_flush)
        yield str(url)


def host_of(url: str) -> str:
    """Return the part of an address that is fit for a message: it holds no password."""
    return urlsplit(url).netloc.rpartition("@")[2]


def _ensure_home(exits: ExitStack) -> None:
    """Prefect keeps its database in the home folder, which a service account may not have."""
    if "PREFECT_HOME" in os.environ:
        return
    try:
        home = Path.home() / ".prefect"
        home.mkdir(exist_ok=True)
        tempfile.TemporaryFile(dir=home).close()
    except (OSError, RuntimeError):
        folder = tempfile.TemporaryDirectory(prefix="foreshock-prefect-", ignore_cleanup_errors=True)
        os.environ["PREFECT_HOME"] = exits.enter_context(folder)


@contextmanager
def _own_server(port: int | None) -> Iterator[Callable[[], str]]:
    """Start a server, and yield a function that waits for its address."""
    own_settings = _TEMPORARY if port is None else {"PREFECT_SERVER_UI_API_URL": "/api"}
    arguments = ["0", "temporary"] if port is None else [str(port), "full"]
    with tempfile.TemporaryFile("w+") as log:
        # Detached from the terminal, it outlives Ctrl-C for long enough to record how the flow run ended.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.server_process", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log if port is None else None,
            env=own_settings | dict(os.environ),
            text=True,
            start_new_session=True,
        )
        with before_forced_exit(lambda: _stop(process)):
            try:
                yield lambda: _address(process, log)
            finally:
                _stop(process)


def _stop(process: "subprocess.Popen[str]") -> None:
    with suppress(subprocess.TimeoutExpired):
        process.communicate(timeout=SHUTDOWN_SECONDS + 1)


def _address(process: "subprocess.Popen[str]", log: IO[str]) -> str:
    for line in process.stdout or ():
        if line.startswith("http://"):
            return line.strip()
    log.seek(0)
    causes = [line for line in log.read().splitlines() if "Error" in line.partition(" ")[0]]
    raise ServerError("Prefect's server did not start" + "".join(f": {cause}" for cause in causes[-1:]))


def _check_reachable(url: str) -> None:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        error = client.api_healthcheck()
    if error is not None:
        raise ServerError(
            f"the Prefect server at {host_of(url)} does not answer ({type(error).__name__}); start it, or "
            "unset PREFECT_API_URL to use a temporary one"
        )


def _flush() -> None:
    """Hand over the logs and events that Prefect has queued, while the server is still there."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=SHUTDOWN_SECONDS)
