"""Jobs that kill the process that runs them. They stand here so that a worker can import them."""

import os
import signal
import struct
import subprocess
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import psutil


@dataclass(frozen=True)
class FatalJob:
    """It kills its worker until its series has so many deaths on file."""

    series_id: str
    number: int
    deaths: int
    folder: Path
    cost_class, dates = None, (None,)

    def run(self):
        if len(list(self.folder.glob(f"{self.series_id}-*"))) < self.deaths:
            (self.folder / f"{self.series_id}-{os.getpid()}").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return self.series_id, self.number, "ok"

    def failed(self, error):
        return self.series_id, self.number, str(error)


def start_a_sleeper():
    return subprocess.Popen(["sleep", "600"]).pid


def is_gone(process, seconds=10):
    """A process that was killed may take a moment to end, and nobody need reap an orphan."""
    deadline = time.monotonic() + seconds
    try:
        while process.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.02)
    except psutil.NoSuchProcess:
        pass
    return True


def die_halfway_through_the_answer(_):
    def send_half(pipe, answer):
        os.write(pipe.fileno(), struct.pack("!i", len(answer)) + answer[: len(answer) // 2])
        os.kill(os.getpid(), signal.SIGKILL)

    Connection._send_bytes = send_half
