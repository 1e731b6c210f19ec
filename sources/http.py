"""Downloads: time-outs, bounded retries, conditional requests and a size limit. Nothing here parses."""

import functools
import json
import operator
import threading
import time
from collections import Counter, deque
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from urllib.parse import urlencode, urlsplit

import requests
import urllib3

from ..config.sources import HttpSource
from .errors import MAX_FILE_BYTES, SourceError, check_limit
from .raw import Cache, Raw
from .reading import counted

__all__ = ["Cache", "Client", "RateLimit", "Raw", "StatusError", "rebase"]

FIRST_PAUSE = 1.0
LONGEST_PAUSE = 60.0
#: A download may take this many time-outs in all, however steadily its bytes trickle in.
TIMEOUTS_PER_DOWNLOAD = 10
#: After so many downloads in a row have used up their retries, a host is left alone for the run.
FAILURES_PER_HOST = 3
_PASSING_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_CHUNK_BYTES = 1 << 16


class StatusError(SourceError):
    """The server refused in a way that trying again would not change."""

    def __init__(self, status: str, body: bytes = b"") -> None:
        super().__init__(status)
        self.body = body

    def with_reason(self, *path: str) -> str:
        """Return the status, and the reason that a JSON body gives under these keys."""
        try:
            reason = functools.reduce(operator.getitem, path, json.loads(self.body))
        except (ValueError, LookupError, TypeError):
            return str(self)
        return f"{self}: {' '.join(str(reason).split())}"


class _PassingError(Exception):
    """A failure that may pass, with the pause that the server asked for."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


class RateLimit:
    """Holds callers back so that no span of `seconds` has more than `calls` of them."""

    def __init__(self, calls: int, seconds: float) -> None:
        self._seconds = seconds
        self._recent: deque[float] = deque(maxlen=calls)
        self._lock = threading.Lock()

    def wait(self) -> None:
        with self._lock:
            if len(self._recent) == self._recent.maxlen:
                time.sleep(max(self._recent[0] + self._seconds - time.monotonic(), 0))
            self._recent.append(time.monotonic())


class Client:
    """The downloads of one run."""

    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._failures: Counter[str] = Counter()

    def get(
        self,
        source: HttpSource,
        address: str,
        query: Mapping[str, str | int] | None = None,
        headers: Mapping[str, str] | None = None,
        limit: RateLimit | None = None,
    ) -> Raw:
        """Download a file. No error repeats the address, which may hold a key."""
        address = rebase(address, source.base_url) + (f"?{urlencode(query)}" if query else "")
        host = urlsplit(address).netloc
        if self._failures[host] >= FAILURES_PER_HOST:
            raise SourceError(f"not tried, since the last {FAILURES_PER_HOST} downloads from its host failed")
        # The default agent of requests stays: FRED hangs on a browser's and on some that it does not know.
        headers = {**(headers or {}), **({"User-Agent": source.user_agent} if source.user_agent else {})}
        attempt = 0
        while True:
            attempt += 1
            if limit:
                limit.wait()
            try:
                raw = self._attempt(address, headers, source.timeout)
            except _PassingError as error:
                if attempt <= source.retries and error.pause <= LONGEST_PAUSE:
                    time.sleep(max(error.pause, min(FIRST_PAUSE * 2 ** (attempt - 1), LONGEST_PAUSE)))
                    continue
                self._failures[host] += 1
                asked = f" and asks for a pause of {error.pause:.0f} s" if error.pause else ""
                raise SourceError(f"{error}{asked}; gave up after {counted(attempt, 'attempt')}") from None
            self._failures[host] = 0
            return raw

    def _attempt(self, address: str, headers: Mapping[str, str], timeout: float) -> Raw:
        kept = self._kept(address)
        conditions = {_VALIDATORS[name]: value for name, value in kept.validators.items()} if kept else {}
        sent, asked_at = {**conditions, **headers}, datetime.now(UTC)
        try:
            with requests.get(address, headers=sent, timeout=timeout, stream=True) as response:
                if kept and response.status_code == HTTPStatus.NOT_MODIFIED:
                    return Raw(kept.content, asked_at=asked_at)
                status = f"the server answered {response.status_code} {response.reason}".strip()
                if response.status_code in _PASSING_STATUSES:
                    raise _PassingError(status, _retry_after(response.headers.get("Retry-After", "")))
                content = _body(response, timeout)
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise _explain(error, timeout) from None
        if response.status_code != HTTPStatus.OK:
            raise StatusError(status, content)
        if not content.strip():
            raise _PassingError("the answer is empty")
        validators = {name: response.headers[name] for name in _VALIDATORS if name in response.headers}
        return Raw(content, address, validators, asked_at)

    def _kept(self, address: str) -> Raw | None:
        note = self._cache.load_note(address)
        content = self._cache.load_raw(note["checksum"]) if note else None
        return Raw(content, address, note["validators"]) if note and content else None


def _body(response: requests.Response, timeout: float) -> bytes:
    stated = response.headers.get("Content-Length", "")
    check_limit(int(stated) if stated.isdecimal() else 0, MAX_FILE_BYTES, "the download", "bytes")
    deadline = time.monotonic() + TIMEOUTS_PER_DOWNLOAD * timeout
    content = bytearray()
    # read1 returns what has arrived, so that the deadline is checked however slowly it comes.
    while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=True):
        content += chunk
        check_limit(len(content), MAX_FILE_BYTES, "the download", "bytes")
        if time.monotonic() > deadline:
            raise SourceError(f"the download took over {TIMEOUTS_PER_DOWNLOAD * timeout:g} s; raise timeout")
    return bytes(content)


def _explain(error: Exception, timeout: float) -> Exception:
    """Word a failure anew, since the library's own text holds the whole address."""
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return _PassingError(f"the server was silent for {timeout:g} s")
    if isinstance(error, requests.exceptions.SSLError):
        return SourceError("the secure connection failed; check the server's certificate and any proxy")
    if isinstance(error, requests.ConnectionError):
        return _PassingError("the server cannot be reached, or closed the connection")
    if isinstance(error, urllib3.exceptions.HTTPError):
        return _PassingError("the download was cut off")
    return SourceError(f"the request failed ({type(error).__name__})")


def _retry_after(header: str) -> float:
    """Read the pause that a server asks for, as seconds or as a time."""
    if header.strip().isdecimal():
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return 0.0
    return max((moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds(), 0.0)


def rebase(address: str, base_url: str | None) -> str:
    """Replace an address's scheme and host."""
    if base_url is None:
        return address
    return base_url.rstrip("/") + urlsplit(address)._replace(scheme="", netloc="").geturl()
