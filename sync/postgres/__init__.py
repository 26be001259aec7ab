"""A collector's store in PostgreSQL. Importing this package needs the `fleet` extra."""

from sync.postgres.store import FleetStore

__all__ = ["FleetStore"]
