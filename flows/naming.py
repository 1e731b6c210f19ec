"""The name of a store's deployments, which no other store on the server has, here or on another machine."""

import hashlib
import re
import socket
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas import filters
from prefect.client.schemas.sorting import FlowRunSort

from ..config import Config
from ..tasks.run.flow_runs import ended_flow_runs, store_token
from . import MONITOR

_OWNER = "foreshock-store-"
#: So many of a deployment's newest runs are looked for in the store's ledger.
_RUNS_CHECKED = 20


def owner_tag(config: Config) -> str:
    """The host's name tells a copy from its original, and the token two hosts of one name."""
    identity = f"{socket.gethostname()}\n{store_token(config)}\n".encode() + bytes(config.store)
    return _OWNER + hashlib.sha256(identity).hexdigest()[:8]


def deployment_name(config: Config) -> str:
    """Return a name of the store's own, unless it has deployments already that are named by its path alone.

    Releases up to 0.2 made those. They keep their name, so that there is no second schedule beside theirs.
    """
    folder = re.sub(r"\W+", "-", config.store.parent.name).strip("-") or "store"
    owner = owner_tag(config)
    own = f"{folder}-{owner.removeprefix(_OWNER)}"
    by_path = f"{folder}-{hashlib.sha256(bytes(config.store)).hexdigest()[:6]}"
    with get_client(sync_client=True) as client:
        found = client.read_deployments(
            flow_filter=filters.FlowFilter(name=filters.FlowFilterName(any_=[MONITOR])),
            deployment_filter=filters.DeploymentFilter(
                name=filters.DeploymentFilterName(any_=[own, by_path])
            ),
        )
        if [deployment.name for deployment in found] != [by_path]:
            return own
        owners = [tag for tag in found[0].tags if tag.startswith(_OWNER)]
        is_ours = owner in owners if owners else _ran_here_or_never(client, found[0].id, config)
    return by_path if is_ours else own


def _ran_here_or_never(client: SyncPrefectClient, deployment: UUID, config: Config) -> bool:
    runs = client.read_flow_runs(
        deployment_filter=filters.DeploymentFilter(id=filters.DeploymentFilterId(any_=[deployment])),
        flow_run_filter=filters.FlowRunFilter(start_time=filters.FlowRunFilterStartTime(is_null_=False)),
        sort=FlowRunSort.START_TIME_DESC,
        limit=_RUNS_CHECKED,
    )
    return not runs or bool(ended_flow_runs(config, [str(run.id) for run in runs]))
