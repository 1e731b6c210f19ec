import os
from unittest import mock
from uuid import uuid4

import pytest

from support import servers
from support.copies import DeltaCopy, PostgreSqlCopy


@pytest.fixture(scope="module")
def postgresql():
    servers.require_modules("adbc_driver_postgresql")
    with (
        servers.postgresql_server("fsync=off") as server,
        mock.patch.dict(os.environ, WAREHOUSE=server.address),
    ):
        yield server


@pytest.fixture(scope="module")
def s3():
    servers.require_modules("deltalake", "polars")
    with servers.s3_server() as environment, mock.patch.dict(os.environ, environment):
        yield environment


@pytest.fixture(scope="module")
def new_copy(tmp_path_factory):
    """Make an empty place for a copy, on the server that the asking test or fixture then needs."""

    def make(request, kind):
        name = f"Copy-{uuid4().hex[:8]}"
        if kind == "postgresql":
            return PostgreSqlCopy(request.getfixturevalue("postgresql"), name)
        if kind == "s3":
            request.getfixturevalue("s3")
            return DeltaCopy(f"s3://{servers.BUCKET}/{name}")
        servers.require_modules("deltalake", "polars")
        return DeltaCopy(tmp_path_factory.mktemp("lake") / name)

    return make


@pytest.fixture(params=["folder", "s3", "postgresql"])
def copy(request, new_copy):
    return new_copy(request, request.param)
