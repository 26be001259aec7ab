"""`pvscout backup`, `restore` and `rename`: looking after a store."""

from pathlib import Path
from typing import Annotated

import typer

from firmware.cli.options import AnyStore, AsJson, ConfigFile, StoreFolder, open_store, store_folder
from firmware.cli.output import print_json, say

_BESIDE_THE_RECORDS = ("history.db", "logs.db", "evidence/*.jpg")


def backup(
    out: Annotated[Path, typer.Option(metavar="FILE", dir_okay=False, help="The backup to write.")],
    config: ConfigFile = None,
    store: AnyStore = None,
    as_json: AsJson = False,
) -> None:
    """Write a store to one file, also while it is in use.

    Example: pvscout backup --store office/ --out monday.db
    """
    from firmware.config import ConfigError, load_config
    from firmware.config.base import is_url
    from sync.backup import write_backup

    if is_url(store) if store else load_config(config).store.url:
        raise ConfigError("back up PostgreSQL with its own tool: pg_dump --format custom --file FILE DATABASE")
    with open_store(load_config(config, store={"path": store}), create=False) as records:
        files = [path for pattern in _BESIDE_THE_RECORDS for path in records.directory.glob(pattern)]
        count = write_backup(records.directory, out, files)
    if as_json:
        print_json({"file": str(out), "records": count, "files": len(files)})
    else:
        say(f"{out}: {count} records and {len(files)} other files")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from `pvscout backup`.")],
    config: ConfigFile = None,
    store: StoreFolder = None,
) -> None:
    """Put a backup in a store's place. Stop whatever uses the store first.

    Example: pvscout restore monday.db --store office/
    """
    from firmware.config import load_config
    from sync import Store
    from sync.backup import restore_backup

    folder = store_folder(load_config(config, store={"path": store}))
    aside = restore_backup(file, folder, tied=["logs.db"])
    Store(folder, create=False).close()  # This unpacks the other files.
    say(f"{folder} is restored" + (f"; what it held before is in {aside}" if aside else ""))


def rename(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Letters, digits, '-', '_' and '.'.")],
    config: ConfigFile = None,
    store: StoreFolder = None,
) -> None:
    """Give a device another id. The office moves its records at the next sync.

    Example: pvscout rename drone-2 --store data/
    """
    from firmware.config import load_config
    from sync import Store

    with Store(store_folder(load_config(config, store={"path": store})), create=False) as records:
        before = records.device_id
        records.rename(name)
    say(f"{before} is now {name}. Give that name as device in [store], and in the broker's list of users")
