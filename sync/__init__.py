"""Records out: a local store, its outbox, and delivery over MQTT that a collector confirms."""

from sync import wire
from sync.archive import Archive
from sync.broker import Broker, split_url
from sync.collector import Collector
from sync.embedded import embedded_broker
from sync.errors import StoreError, SyncError
from sync.records import NAME_PATTERN, Kind, Parked, Record, Stored
from sync.root_error import PvscoutError
from sync.store import Store
from sync.transaction import Transaction
from sync.uplink import DrainResult, Uplink, drain

__all__ = [
    "NAME_PATTERN",
    "Archive",
    "Broker",
    "Collector",
    "DrainResult",
    "Kind",
    "Parked",
    "PvscoutError",
    "Record",
    "Store",
    "StoreError",
    "Stored",
    "SyncError",
    "Transaction",
    "Uplink",
    "drain",
    "embedded_broker",
    "split_url",
    "wire",
]
