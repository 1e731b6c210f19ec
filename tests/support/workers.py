"""Jobs that kill the process that runs them. They stand here so that a worker can import them."""

import os
import signal
import struct
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path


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


def die_halfway_through_the_answer(_):
    def send_half(pipe, answer):
        os.write(pipe.fileno(), struct.pack("!i", len(answer)) + answer[: len(answer) // 2])
        os.kill(os.getpid(), signal.SIGKILL)

    Connection._send_bytes = send_half
