"""The options that commands share, and what they open."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from firmware.config import Config
    from sync import Archive, Broker, Store

ConfigFile = Annotated[Path | None, typer.Option("--config", metavar="FILE", help="A TOML config.")]
StoreFolder = Annotated[Path | None, typer.Option("--store", metavar="DIR", help="The folder that keeps the records.")]
AnyStore = Annotated[str | None, typer.Option("--store", metavar="DIR|URL", help="A folder, or postgresql://...")]
SiteName = Annotated[str | None, typer.Option("--site", metavar="NAME", help="The plant's name, as [site] name.")]
OnlySite = Annotated[str | None, typer.Option("--site", metavar="NAME", help="Only this plant's.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON Lines.")]
BrokerUrl = Annotated[str | None, typer.Option("--broker", metavar="URL", help="mqtt://host:port or mqtts://host:port")]
Emissivity = Annotated[float | None, typer.Option(metavar="E", help="Replaces a radiometric file's own; 0 to 1.")]
ReflectedTemp = Annotated[float | None, typer.Option(metavar="C", help="°C; replaces a radiometric file's own.")]
Distance = Annotated[float | None, typer.Option(metavar="M", help="From the camera to the modules, in metres.")]
FrameStep = Annotated[int | None, typer.Option(metavar="N", help="Take every Nth frame of a recording.")]

_DEFAULT_STORE = Path("pvscout-store")


class Language(StrEnum):
    EN = "en"
    ES = "es"


def store_folder(config: Config) -> Path:
    return config.store.path or _DEFAULT_STORE


def open_store(config: Config, *, create: bool = True, take_name: bool = False) -> Store:
    """A store that made its name up takes the config's, if it may be created or is told to `take_name`."""
    from sync import Store, StoreError
    from sync.schema import FILE_NAME

    if not (create or config.store.path or _DEFAULT_STORE.exists()):
        raise StoreError(f"no store was named, and there is no {_DEFAULT_STORE} here: give --store DIR")
    folder, name = store_folder(config), config.store.device
    if name and (create or take_name) and (folder / FILE_NAME).is_file():
        with ExitStack() as unless_returned:
            store = unless_returned.enter_context(Store(folder, create=create))
            if store.has_made_up_name:
                store.rename(name)
            if store.device_id == name:  # Opening checks the whole file, so it is not done twice.
                unless_returned.pop_all()
                return store
    return Store(folder, device_id=name, create=create)


def open_archive(config: Config, location: str | None = None, *, create: bool = False) -> Archive:
    """A store of either sort. `location` is an `AnyStore` option, and goes before the config's `url`, then `path`."""
    from firmware.config.base import is_url
    from sync import Store, StoreError

    if location and not is_url(location):
        return Store(Path(location).expanduser(), device_id=config.store.device, create=create)
    url = location or (config.store.url and config.store.url.get_secret_value())
    if not url:
        return open_store(config, create=create)
    try:
        from sync.postgres import FleetStore
    except ImportError as error:
        raise StoreError("a PostgreSQL store needs the `fleet` extra: pip install 'pvscout[fleet]'") from error
    return FleetStore(url, create=create)


def required_broker(config: Config) -> Broker:
    from firmware.config import ConfigError

    try:
        return config.mqtt.to_broker()
    except ValueError as error:
        raise ConfigError(str(error)) from None


@contextmanager
def stop_signal() -> Iterator[threading.Event]:
    """Set by Ctrl-C or SIGTERM, so that the work in hand is finished and stored first."""
    stop = threading.Event()
    previous = {number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
