"""Publishing to a target: which tables, through which library, and what to say of it."""

from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial

from ...config import Config, ConfigError
from ...config.load import nearest
from ...config.publish import Target
from ...sources.reading import counted
from ...storage import TABLES, Store, StoreError
from ...storage.views import all_views
from ..execute.progress import tell
from .addresses import address_of, explained
from .delta import DeltaLake
from .destination import Destination, PublishError
from .lag import lock_name
from .memory import Memory
from .postgresql import PostgreSql
from .send import send

DEFAULT_VIEWS = ("observations", "overview")


@dataclass(frozen=True)
class Attempt:
    ok: bool
    #: What happened, as a clause.
    message: str

    @property
    def sentence(self) -> str:
        return f"{self.message[0].upper()}{self.message[1:]}."


def chosen_tables(target: Target) -> list[str]:
    names = dict.fromkeys(target.tables or (*TABLES, *DEFAULT_VIEWS))
    for name in names:
        if name not in all_views():
            raise ConfigError(
                f"publish {target.label!r}: there is no table {name!r}; "
                f"the nearest is {nearest(name, all_views())!r}"
            )
    # Whoever finds a run ended in the copy of `runs` then finds all its rows in the other tables.
    return sorted(names, key=lambda name: name == "runs")


def check_targets(config: Config) -> None:
    for target in config.publish:
        chosen_tables(target)


def publish_to(store: Store, target: Target, afresh: bool = False) -> Attempt:
    """Bring one copy up to date. Whatever goes wrong is told, and remembered for `status`."""
    label, names = target.label, chosen_tables(target)
    waiting = partial(tell, f"Waiting for another process that publishes to {label}.")
    try:
        with store.lock(lock_name(target), waiting), closing(_connect(target)) as destination:
            sent = send(store, label, destination, names, afresh)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # noqa: BLE001
        # A library's panic in Rust is no Exception.
        cause = str(error) if isinstance(error, PublishError | StoreError) else explained(error, target)
        with suppress(StoreError), store.lock(lock_name(target)):
            replace(Memory.load(store, label), error=cause).save(store, label)
        return Attempt(False, f"the copy {label} was not updated: {cause}")
    news = f"{counted(sent.rows, 'row')} sent to {counted(sent.tables, 'table')}"
    return Attempt(True, f"the copy {label} is complete for commit {sent.commit}: {news}")


def _connect(target: Target) -> Destination:
    kind, address = address_of(target)
    if kind == "postgresql":
        return PostgreSql(address, target.schema_name)
    return DeltaLake(address, is_s3=kind == "s3")
