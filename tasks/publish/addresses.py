"""A target's address, and the words for a failure there, which must give away nothing of it."""

import os
import re
from urllib.parse import quote, unquote

from ...config.publish import KINDS, VARIABLE, Kind, Target, kind_of
from .destination import PublishError

#: The libraries' own messages name hosts, buckets and users. These are what they usually mean.
_CAUSES = {
    "timed out|timeout expired": "it did not answer in time",
    "could not translate host name|dns error": "its host's name is unknown",
    "connection refused|error sending request|no route to host|is unreachable": "it can't be reached",
    "closed the connection|terminating connection|no connection to the server": "it broke off the connection",
    "authentication failed|no password supplied|pg_hba|role .* does not exist": "it refused the login",
    "SignatureDoesNotMatch|InvalidAccessKeyId|ExpiredToken": "it refused the credentials",
    "AccessDenied|403 Forbidden": "it denied access; check the credentials and their rights",
    "NoSuchBucket": "its bucket does not exist",
    "database .* does not exist": "its database does not exist",
    "lock timeout": "another session keeps one of its tables locked",
    "no space left on device": "its disk is full",
    "in URI|URI query|percent-encoded|invalid \\w+ value|invalid port": "its address is malformed",
}
_PLACES = re.compile(r"\w+://\S+|\b\d{1,3}(\.\d{1,3}){3}\b|\([0-9a-f:]*:[0-9a-f:]+\)|(?<=port )\d+")
_LONGEST_MESSAGE = 300


def address_of(target: Target) -> tuple[Kind, str]:
    """Return the address with the environment's values in it."""

    def value(variable: re.Match[str]) -> str:
        if not (text := os.environ.get(variable[1], "").strip()):
            raise PublishError(f"the environment variable {variable[1]} is not set")
        is_login = "@" in target.to[variable.end() :] or target.to[: variable.start()].endswith("=")
        return quote(text, safe="") if is_login and kind_of(target.to) == "postgresql" else text

    address = VARIABLE.sub(value, target.to)
    if (kind := kind_of(address)) is None:
        raise PublishError(f"the environment must give {KINDS}")
    return kind, str(target.path_of(address)) if kind == "folder" else address


def explained(error: BaseException, target: Target) -> str:
    """Say what a library's error means, without the address or any secret."""
    text = " ".join(re.sub(r"\x1b\[[\d;]*m", "", str(error)).split())
    if isinstance(error, OSError) and error.errno:
        return os.strerror(error.errno).lower()
    for pattern, cause in _CAUSES.items():
        if re.search(pattern, text, re.IGNORECASE):
            return cause
    text = _PLACES.sub("…", text)
    for word in sorted(_private_words(target), key=len, reverse=True):
        text = re.sub(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", "…", text, flags=re.IGNORECASE)
    return f"{type(error).__name__}: {text[:_LONGEST_MESSAGE]}".rstrip(".: ")


def _private_words(target: Target) -> set[str]:
    """A library may quote any piece of what it was given, also decoded."""
    names = [*VARIABLE.findall(target.to), *(name for name in os.environ if name.startswith(("AWS_", "PG")))]
    texts = [target.to, *(os.environ.get(name, "") for name in names)]
    words = {word for text in texts for word in re.split(r"[\s:/@?&=,]+", f"{text} {unquote(text)}")}
    return words - {"", "s3", "postgresql"}
