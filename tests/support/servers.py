"""A real PostgreSQL and a real S3 server (SeaweedFS) on 127.0.0.1, with made-up logins.

`.ci/run` installs them. Without one its tests are skipped, unless FORESHOCK_SERVERS is `required`.
"""

import contextlib
import importlib.util
import json
import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from unittest import mock

import pytest

from .data import ROOT

USER, PASSWORD, DATABASE = "made_up_user", "made-up-p4ssw0rd", "made_up_db"
KEY, SECRET, BUCKET = "MADEUPKEYID", "made-up-s3-secret", "made-up-bucket"


def require(found, what):
    if not found:
        stop = pytest.fail if os.environ.get("FORESHOCK_SERVERS") == "required" else pytest.skip
        stop(f"publishing was not tested without {what}, which .ci/run installs")
    return found


def require_modules(*names):
    for name in names:
        require(importlib.util.find_spec(name), name)


def free_ports(count):
    with contextlib.ExitStack() as sockets:
        opened = [sockets.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [one.getsockname()[1] for one in opened]


@contextlib.contextmanager
def refusing_port():
    """Yield a port that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def postgresql_folder():
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    program = debian[-1] if debian else shutil.which("initdb")
    return program and Path(program).parent


def weed():
    return shutil.which(
        "weed", path=os.pathsep.join([str(ROOT / ".venv/seaweedfs/bin"), *os.get_exec_path()])
    )


class PostgreSql:
    def __init__(self, programs, home):
        self._programs, self._home = programs, Path(home)
        # PostgreSQL refuses to run as root.
        self._owner = "nobody" if os.geteuid() == 0 else None
        (self.port,) = free_ports(1)
        self.address = f"postgresql://{USER}:{PASSWORD}@127.0.0.1:{self.port}/{DATABASE}"
        (self._home / "password").write_text(PASSWORD)
        if self._owner:
            for path in (self._home, self._home / "password"):
                shutil.chown(path, self._owner)
        self._call("initdb", "-U", USER, "--pwfile=password", "-A", "md5", "-E", "UTF8", "--no-locale", "-N")

    def start(self, *settings):
        given = ("listen_addresses=127.0.0.1", f"port={self.port}", "unix_socket_directories=", *settings)
        self._call("pg_ctl", "start", "-l", "log", "-o", " ".join(f"-c {one}" for one in given))

    def stop(self):
        self._call("pg_ctl", "stop", "-m", "fast")

    def psql(self, *arguments, address=None, **options):
        """Return what psql prints. It shares no code with the driver that Foreshock uses, but libpq."""
        command = [self._programs / "psql", "-XqAt", "-v", "ON_ERROR_STOP=1", address or self.address]
        done = subprocess.run([*command, *arguments], capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def _call(self, program, *arguments):
        command = [self._programs / program, "-D", "data", *arguments]
        subprocess.run(command, cwd=self._home, user=self._owner, check=True, stdout=subprocess.DEVNULL)


@contextlib.contextmanager
def postgresql_server(*settings):
    programs = require(postgresql_folder(), "PostgreSQL")
    with tempfile.TemporaryDirectory() as home:
        server = PostgreSql(programs, home)
        server.start(*settings)
        try:
            server.psql(
                "-c", f"CREATE DATABASE {DATABASE}", address=server.address.replace(DATABASE, "postgres")
            )
            yield server
        finally:
            server.stop()


def s3_environment(port):
    """With these, no client looks for a cloud's endpoint or asks its metadata service."""
    return {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_ENDPOINT_URL_S3": f"http://127.0.0.1:{port}",
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }


@contextlib.contextmanager
def s3_server():
    """Yield the environment for a server that has BUCKET."""
    program = require(weed(), "SeaweedFS")
    parts = [f"{part}.port{kind}" for part in ("s3", "master", "volume", "filer") for kind in ("", ".grpc")]
    ports = dict(zip(parts, free_ports(len(parts)), strict=True))
    login = {"name": USER, "credentials": [{"accessKey": KEY, "secretKey": SECRET}], "actions": ["Admin"]}
    with tempfile.TemporaryDirectory() as home, Path(home, "log").open("w") as log:
        Path(home, "s3.json").write_text(json.dumps({"identities": [login]}))
        command = [
            *(
                program,
                "server",
                "-s3",
                "-dir=.",
                "-ip=127.0.0.1",
                "-ip.bind=127.0.0.1",
                "-s3.config=s3.json",
            ),
            *("-master.telemetry=false", "-s3.port.iceberg=0", "-master.volumeSizeLimitMB=1024"),
            *("-volume.max=100", "-volume.minFreeSpace=0", "-master.raftHashicorp"),
            *(f"-{part}.localSocket={home}/{part}.sock" for part in ("s3", "filer")),
            *(f"-{part}={port}" for part, port in ports.items()),
        ]
        with subprocess.Popen(command, cwd=home, stdout=log, stderr=log) as process:
            try:
                _create_bucket(ports["s3.port"], process, Path(home, "log"))
                yield s3_environment(ports["s3.port"])
            finally:
                process.kill()
                # SeaweedFS has no option for where these go.
                for port in ports.values():
                    for leftover in Path("/tmp").glob(f"seaweedfs-*-grpc-{port}.sock"):
                        leftover.unlink()


def _create_bucket(port, process, log):
    from pyarrow.fs import S3FileSystem

    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                break
        time.sleep(0.1)
    else:
        raise AssertionError(f"SeaweedFS did not start: {log.read_text()[-2000:]}")
    where = {"endpoint_override": f"127.0.0.1:{port}", "scheme": "http", "region": "us-east-1"}
    with mock.patch.dict(os.environ, s3_environment(port)):
        S3FileSystem(access_key=KEY, secret_key=SECRET, allow_bucket_creation=True, **where).create_dir(
            BUCKET
        )
