import hashlib
import shutil
import socket

import pytest
from prefect.client.orchestration import get_client
from prefect.states import Running

from foreshock.config import load_config
from foreshock.flows.schedule import deployments
from foreshock.storage import Store
from support.flows import Project

pytestmark = pytest.mark.usefixtures("prefect_api")


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path, "[schedule]").add("oil", None)


@pytest.fixture
def serve(project, monkeypatch):
    def on(host):
        monkeypatch.setattr(socket, "gethostname", lambda: host)
        return deployments(load_config(project.path), project.path)[0].apply()

    return on


def deployed_by_release_0_2(project):
    config = load_config(project.path)
    name = f"{project.folder.name}-{hashlib.sha256(bytes(config.store)).hexdigest()[:6]}"
    return (
        deployments(config, project.path)[0].model_copy(update={"name": name, "tags": ["foreshock"]}).apply()
    )


def start_a_run(deployment):
    with get_client(sync_client=True) as client:
        run = client.create_flow_run_from_deployment(deployment).id
        client.set_flow_run_state(run, Running(), force=True)
    return str(run)


def test_stores_with_one_path_have_a_deployment_each(project, serve):
    original, copy = serve("a"), serve("b")
    assert serve("a") == original != copy
    shutil.rmtree(project.folder / "store")
    assert serve("a") not in {original, copy}


@pytest.mark.parametrize("has_run", [False, True])
def test_an_earlier_releases_deployment_stays_the_only_one_of_the_first_to_take_it(project, serve, has_run):
    old = deployed_by_release_0_2(project)
    if has_run:
        with Store.create(project.folder / "store").run("monitor", prefect_run_id=start_a_run(old)):
            pass
    assert [serve(host) == old for host in "aba"] == [True, False, True]


def test_an_earlier_releases_deployment_is_left_to_the_store_that_it_ran_for(project, serve):
    old = deployed_by_release_0_2(project)
    start_a_run(old)
    assert serve("a") != old
