"""The ids of records."""

import hashlib


def stable_id(prefix: str, *identity: object) -> str:
    """The same evidence always gets the same id, so inspecting or sending it again adds nothing."""
    return f"{prefix}-{hashlib.blake2b(repr(identity).encode(), digest_size=6).hexdigest()}"
