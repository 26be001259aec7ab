"""JSON Schemas of what goes over MQTT. `python -m firmware.schemas FOLDER` writes them."""

import json
import sys
from pathlib import Path

from pydantic import BaseModel

from firmware.records import KINDS
from sync import wire

_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_BY_TOPIC: dict[str, type[BaseModel]] = {
    "records": wire.Envelope,
    "records-piece": wire.Piece,
    "receipts": wire.Receipts,
    "requests": wire.Request,
    "changes": wire.Changes,
    "status": wire.Status,
}


def schemas() -> dict[str, str]:
    """Each file's text by its name."""
    models = {f"topic-{name}": model for name, model in _BY_TOPIC.items()}
    models |= {f"kind-{kind.name}": kind.model for kind in KINDS}
    return {
        f"{name}.json": json.dumps({"$schema": _DIALECT, **model.model_json_schema()}, indent=2) + "\n"
        for name, model in models.items()
    }


def write(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in schemas().items():
        (folder / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
