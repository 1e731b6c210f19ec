"""What a store knows of its flow runs in Prefect, and how it is told from other stores there."""

import secrets

from ...config import Config
from ...storage import Store

_UNENDED = """
    SELECT * FROM runs WHERE status IN ('running', 'dead', 'interrupted') AND prefect_run_id IS NOT NULL
    ORDER BY started_at DESC LIMIT 100
"""
_AMONG = "SELECT * FROM runs WHERE prefect_run_id IN (SELECT unnest(?::VARCHAR[]))"


def killed_flow_runs(config: Config) -> list[str]:
    """Return Prefect's ids of the newest runs whose process vanished, maybe before Prefect heard of it."""
    store = Store.create(config.store)
    return [run["prefect_run_id"] for run in store.rows(_UNENDED) if not store.is_alive(run["run_id"])]


def ended_flow_runs(config: Config, flow_run_ids: list[str]) -> set[str]:
    """Return those of Prefect's ids that are this store's runs, and are over."""
    store = Store.create(config.store)
    runs = store.rows(_AMONG, [flow_run_ids])
    # Prefect can retry a flow run, which then has several rows.
    alive = {run["prefect_run_id"] for run in runs if store.is_alive(run["run_id"])}
    return {run["prefect_run_id"] for run in runs} - alive


def store_token(config: Config) -> str:
    """Return a random word that tells this store from another in the same place."""
    store = Store.create(config.store)
    with store.lock("token"):
        if not (note := store.load_note("token")):
            store.save_note("token", note := {"token": secrets.token_hex(8)})
    return str(note["token"])
