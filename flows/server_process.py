"""A Prefect server on 127.0.0.1 that lives as long as its parent holds its standard input open.

Run as `python -m foreshock.flows.server_process PORT temporary|full`. It prints its address when it is ready.
"""

import asyncio
import gc
import os
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock

SHUTDOWN_SECONDS = 5.0

# Held while the database is migrated, which does not survive being cut short.
_migrating = threading.Lock()
_serving = threading.Event()
_stop = threading.Event()


def main(port: int, temporary: bool) -> None:
    threading.Thread(target=_follow_parent, daemon=True).start()
    # Start-up is all imports, and a quarter of its time would go to collecting garbage that is not there.
    gc.disable()
    from prefect.settings import get_current_settings

    if get_current_settings().api.url:
        return
    try:
        listening = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        sys.exit(f"port {port} cannot be used ({os.strerror(error.errno or 0)}); choose another with --port")
    asyncio.run(_serve(listening, temporary))


async def _serve(listening: socket.socket, temporary: bool) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    with _writable_ui_folder():
        app = create_app(ephemeral=temporary)
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=1))
    with _alone():
        running = asyncio.create_task(server.serve([listening]))
        while not server.started and not running.done():
            await asyncio.sleep(0.02)
    if server.started:
        gc.freeze()
        gc.enable()
        _serving.set()
        print(f"http://127.0.0.1:{listening.getsockname()[1]}/api", flush=True)
        await asyncio.to_thread(_stop.wait)
        server.should_exit = True
        await running
    # The database driver's threads would keep the interpreter alive.
    os._exit(0 if server.started else 1)


@contextmanager
def _writable_ui_folder() -> Iterator[None]:
    """Prefect would copy its UI into its own package, and in a read-only install go on without one."""
    from prefect.settings import PREFECT_UI_STATIC_DIRECTORY, get_current_settings, temporary_settings

    settings = get_current_settings()
    folder = settings.server.ui.static_directory or str(settings.home / "ui")
    with temporary_settings({PREFECT_UI_STATIC_DIRECTORY: folder}):
        yield


@contextmanager
def _alone() -> Iterator[None]:
    """Two servers that create Prefect's database at once both fail, so they take turns to start."""
    from prefect.settings import get_current_settings

    with FileLock(get_current_settings().home / "foreshock-start.lock"), _migrating:
        yield


def _follow_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    with _migrating:
        _stop.set()
        if _serving.is_set():
            threading.Event().wait(SHUTDOWN_SECONDS)
        os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "temporary")
