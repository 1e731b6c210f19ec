"""Pools whose tasks are Prefect's: on threads, or on a Dask cluster.

They come from the configuration, which a deployment reads only when it runs, so no flow names a task runner.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from ..config import ConfigError
from ..registry.hosts import Hosts, current_hosts
from ..tasks.execute.pools import Future, Pool, TaskInput, TaskOutput, run_task


class ClusterError(RuntimeError):
    """The Dask cluster cannot be used."""


@task(name="analyse", cache_policy=NO_CACHE, persist_result=False)
def run_jobs(work: TaskInput) -> TaskOutput:
    return run_task(work)


@contextmanager
def thread_pool(count: int) -> Iterator[Pool]:
    exits = ExitStack()
    runner = exits.enter_context(ThreadPoolTaskRunner[Any](max_workers=count))
    try:
        yield Pool(_submitting_to(runner), count)
    except BaseException:
        # Closing the runner waits for the tasks that are out, which an interrupted run must not.
        threading.Thread(target=exits.close, daemon=True).start()
        raise
    exits.close()


@contextmanager
def dask_pool(address: str, workers: int) -> Iterator[Pool]:
    try:
        from distributed import KilledWorker
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise ConfigError(
            "compute.dask needs prefect-dask; install Foreshock with its extra `dask`"
        ) from None
    local = {
        "n_workers": workers,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    runner = DaskTaskRunner(cluster_kwargs=local) if address == "local" else DaskTaskRunner(address=address)
    with ExitStack() as exits:
        try:
            client = exits.enter_context(runner).client
            client.wait_for_workers(1, timeout="60s")
        except OSError as error:
            raise ClusterError(f"the Dask cluster at {address} cannot be used: {error}") from None
        # A cluster's workers outlive the run, and the processes of its forecasters must not.
        exits.callback(_stop_hosts, client, current_hosts())
        yield Pool(_submitting_to(runner), sum(client.nthreads().values()), KilledWorker)


def _stop_hosts(client: Any, hosts: Hosts) -> None:
    with suppress(OSError):
        client.run(Hosts.stop, hosts, on_error="ignore")


def _submitting_to(runner: TaskRunner[Any]) -> Callable[[TaskInput], Future]:
    return lambda work: runner.submit(run_jobs, {"work": work})
