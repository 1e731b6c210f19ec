"""foreshock publish"""

from typing import Annotated

import typer

from .common import DEFAULT_CONFIG, ConfigOption, ExitStatus, fail, stderr, stdout
from .signals import ending_on_signals


@ending_on_signals()
def publish(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Only the copies of these names.")
    ] = None,
    afresh: Annotated[
        bool, typer.Option("--afresh", help="Replace all rows of the copy, whatever it holds now.")
    ] = False,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Bring the copies in Delta Lake or PostgreSQL up to date."""
    from ..config import load_config
    from ..storage import Store
    from ..tasks.publish.copies import check_targets, publish_to
    from .progress import show_progress

    settings = load_config(config)
    check_targets(settings)
    targets = {target.label: target for target in settings.publish}
    if not targets:
        fail(f'{config} has no [[publish]] entry; add one, such as to = "lake"', ExitStatus.WRONG_CALL)
    if set(names or ()) - set(targets):
        # What was typed may be an address.
        fail(f"a NAME must be one of the configured copies: {', '.join(targets)}", ExitStatus.WRONG_CALL)
    store, all_ok = Store.open(settings.store), True
    for name in names or targets:
        with show_progress() as display:
            display.begin(f"Publishing to {name}")
            attempt = publish_to(store, targets[name], afresh)
        (stdout if attempt.ok else stderr).print(
            attempt.sentence, style=None if attempt.ok else "red", soft_wrap=True
        )
        all_ok &= attempt.ok
    if not all_ok:
        raise typer.Exit(ExitStatus.FAILED)
