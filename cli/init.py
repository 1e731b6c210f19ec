"""foreshock init"""

import json
import re
import shlex
from importlib.resources import files
from typing import Annotated

import typer

from .common import DEFAULT_CONFIG, ConfigOption, ExitStatus, fail, stdout

_DOWNLOADED_SOURCE = re.compile(r'(source = \{ type = "(?!file|portfolio).*?) \}')


def init(
    config: ConfigOption = DEFAULT_CONFIG,
    base_url: Annotated[
        str | None, typer.Option(metavar="URL", help="Fetch from this server, such as a mirror, instead.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented configuration with a stock, a portfolio and more, on providers that need no key."""
    text = (files(__package__) / "init.toml").read_text(encoding="utf-8")
    if base_url is not None:
        if not re.match(r"https?://[^/\s]", base_url):
            fail("--base-url must start with http:// or https://", ExitStatus.WRONG_CALL)
        text = _DOWNLOADED_SOURCE.sub(
            lambda source: f"{source[1]}, base_url = {json.dumps(base_url)} }}", text
        )
    if config.exists() and not force:
        fail(f"{config} exists; name another file with -c, or replace it with --force", ExitStatus.WRONG_CALL)
    config.parent.mkdir(parents=True, exist_ok=True)
    config.write_text(text, encoding="utf-8")
    option = "" if config == DEFAULT_CONFIG else f" -c {shlex.quote(str(config))}"
    stdout.print(f"Wrote {config}. Edit its series, then start with: foreshock run{option}", soft_wrap=True)
